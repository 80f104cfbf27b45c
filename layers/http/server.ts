import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import { ByteSize, Context, Effect, Layer, Schema } from "effect"
import { HttpIncomingMessage, HttpRouter, HttpServer } from "effect/http"
import { HttpApiBuilder, HttpApiMiddleware } from "effect/http-api"
import { Collection, Provider, Wiring } from "effect-wiring"
import { ActivityRepo } from "../activities/ActivityRepo.ts"
import { SetupError, variable } from "../config.ts"
import { Login } from "../login/Login.ts"
import { SettingsStore } from "../settings/SettingsStore.ts"
import { Api } from "./Api.ts"
import { drainingServer } from "./draining.ts"
import { AdminHandlers, MemberHandlers, PublicHandlers } from "./handlers.ts"
import { CheckRole, OpenRequest } from "./request.ts"

/** Routes beside the API, which an environment may add. */
export const Pages: Collection.Collection<"Pages", HttpRouter.Route> =
  Collection.make<HttpRouter.Route>()("Pages")

export class ServerUrl extends Context.Service<ServerUrl, string>()("ServerUrl") {}

const Port = Schema.String.check(
  Schema.isPattern(/^\d+$/),
  Schema.makeFilter((digits) => Number(digits) <= 65_535),
)

const NodeServer = Provider.make(
  HttpServer.HttpServer,
  // Needing the stores keeps the port closed until they are ready, for whoever waits on it.
  { login: Login, activities: ActivityRepo, settings: SettingsStore },
  Effect.fnUntraced(function* ({ login }) {
    const port = Number(yield* variable("PORT", Port, "a whole number from 0 to 65535", "3000"))
    const host = login.loopbackOnly
      ? "127.0.0.1"
      : yield* variable("HOST", Schema.NonEmptyString, "an address", "0.0.0.0")
    const names = login.loopbackOnly ? "PORT" : "HOST and PORT"
    return yield* Effect.mapError(
      NodeHttpServer.make(drainingServer, { host, port }),
      ({ cause }) => new SetupError({ message: `${names} cannot be used: ${String(cause)}` }),
    )
  }),
).pipe(Provider.named("NodeServer"))

const Routes = Layer.mergeAll(
  HttpApiBuilder.layer(Api),
  HttpRouter.use((router) => Pages.use(router.addAll)),
)

const Serve = HttpRouter.serve(Routes, { disableListenLog: true }).pipe(
  Layer.provide([
    NodeHttpServer.layerHttpServices,
    Layer.succeed(HttpIncomingMessage.MaxBodySize, ByteSize.kibibytes(64)),
  ]),
)

export const Http = Wiring.make(
  NodeServer,
  Provider.sync(ServerUrl, { server: HttpServer.HttpServer }, ({ server }) =>
    HttpServer.formatAddress(server.address),
  ),
  Pages.provider,
  OpenRequest,
  CheckRole,

  // Plain layers build in this order. `Serve` is last, so it is released first: requests end before any service.
  HttpApiMiddleware.layerProblemDetails({ includeDetails: true }),
  PublicHandlers,
  MemberHandlers,
  AdminHandlers,
  Serve,
)
