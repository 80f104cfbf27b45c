import * as NodeHttpPlatform from "@effect/platform-node/NodeHttpPlatform"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import { ByteSize, Context, Duration, Effect, FileSystem, Layer, Path, Schema } from "effect"
import { Etag, HttpIncomingMessage, HttpRouter, HttpServer } from "effect/http"
import { HttpApiBuilder, HttpApiMiddleware } from "effect/http-api"
import { Collection, Environment, Provider } from "effect-wiring"
import { ActivityRepo } from "../activities/ActivityRepo.ts"
import { SetupError, stopTimeout, variable } from "../config.ts"
import { Login } from "../login/Login.ts"
import { SettingsStore } from "../settings/SettingsStore.ts"
import { StoreSwitch } from "../settings/StoreSwitch.ts"
import { Ping } from "../storage/Ping.ts"
import { Api } from "./Api.ts"
import { drainingServer } from "./draining.ts"
import { AdminHandlers, MemberHandlers, PublicHandlers } from "./handlers.ts"
import { answerAndLog } from "./outcome.ts"
import { AdminOnly, LoggedIn } from "./request.ts"

/** Routes beside the API, which an environment may add. */
export const Pages: Collection.Collection<"Pages", HttpRouter.Route> =
  Collection.make<HttpRouter.Route>()("Pages")

export class ServerUrl extends Context.Service<ServerUrl, string>()("ServerUrl") {}

const Port = Schema.String.check(
  Schema.isPattern(/^\d+$/),
  Schema.makeFilter((digits) => Number(digits) <= 65_535),
)

export const NodeServer = Provider.make(
  HttpServer.HttpServer,
  // Needing the stores keeps the port closed until they are ready, for whoever waits on it.
  { login: Login, activities: ActivityRepo, settings: SettingsStore },
  Effect.fnUntraced(function* ({ login }) {
    const port = Number(yield* variable("PORT", Port, "a whole number from 0 to 65535", "3000"))
    const host = login.loopbackOnly
      ? "127.0.0.1"
      : yield* variable("HOST", Schema.NonEmptyString, "an address", "0.0.0.0")
    const names = login.loopbackOnly ? "PORT" : "HOST and PORT"
    // The rest of the time is for cutting off the requests that still run, and for the mail under way.
    const gracefulShutdownTimeout = Duration.times(yield* stopTimeout, 0.8)
    return yield* Effect.mapError(
      NodeHttpServer.make(drainingServer, { host, port, gracefulShutdownTimeout }),
      ({ cause }) => new SetupError({ message: `${names} cannot be used: ${String(cause)}` }),
    )
  }),
).pipe(Provider.named("NodeServer"))

const Routes = Layer.mergeAll(
  HttpApiBuilder.layer(Api).pipe(
    Layer.provide([PublicHandlers, MemberHandlers, AdminHandlers]),
    Layer.provide(HttpApiMiddleware.layerProblemDetails({ includeDetails: true })),
  ),
  HttpRouter.use((router) => Pages.use(router.addAll)),
)

const served = HttpRouter.serve(Routes, {
  disableListenLog: true,
  disableLogger: true,
  middleware: answerAndLog,
}).pipe(
  Layer.provide([
    NodeHttpPlatform.layer,
    Etag.layerWeak,
    Path.layer,
    Layer.succeed(HttpIncomingMessage.MaxBodySize, ByteSize.kibibytes(64)),
  ]),
)

/** It provides nothing, so it starts after every service and stops before them: requests end first. */
export const Serve = Provider.fromLayer(served, {
  provides: [],
  needs: [
    HttpServer.HttpServer,
    FileSystem.FileSystem,
    Pages,
    LoggedIn,
    AdminOnly,
    Environment.Current,
    Ping,
    SettingsStore,
    StoreSwitch,
  ],
}).pipe(Provider.named("Serve"))
