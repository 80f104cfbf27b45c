/** Logs a request in, and opens a request lifetime around its handler. */
import { Effect, Schema } from "effect"
import { HttpServerRequest } from "effect/http"
import { HttpApiMiddleware } from "effect/http-api"
import { Lifetime, Provider } from "effect-wiring"
import { type Journal, UserJournal } from "../activities/Journal.ts"
import { CurrentUser, Login } from "../login/Login.ts"

export const RequestLifetime = Lifetime.make("request", { given: { user: CurrentUser }, wiring: UserJournal })

export class Unauthorized extends Schema.TaggedError<Unauthorized>()(
  "Unauthorized",
  { message: Schema.String },
  { httpApiStatus: 401 },
) {}

export class Forbidden extends Schema.TaggedError<Forbidden>()(
  "Forbidden",
  { message: Schema.String },
  { httpApiStatus: 403 },
) {}

export class LoggedIn extends HttpApiMiddleware.Service<LoggedIn, { provides: CurrentUser | Journal }>()(
  "LoggedIn",
  {
    error: Unauthorized,
  },
) {}

export class AdminOnly extends HttpApiMiddleware.Service<AdminOnly, { requires: CurrentUser }>()(
  "AdminOnly",
  {
    error: Forbidden,
  },
) {}

export const OpenRequest = Provider.sync(
  LoggedIn,
  { login: Login, lifetime: RequestLifetime },
  ({ login, lifetime }) =>
    Effect.fnUntraced(function* (handler) {
      const request = yield* HttpServerRequest.HttpServerRequest
      const name = login.identify(request.headers)
      if (name === undefined)
        return yield* new Unauthorized({ message: `Log in with a header like ${login.exampleHeader}` })
      // A route that writes is uninterruptible, but its wait for a body must not be. The request keeps the result.
      yield* Effect.interruptible(Effect.ignore(request.arrayBuffer))
      return yield* lifetime.run({ user: { name, role: name === "admin" ? "admin" : "member" } }, handler)
    }),
).pipe(Provider.named("OpenRequest"))

export const CheckRole = Provider.value(AdminOnly, (handler) =>
  Effect.gen(function* () {
    const { role } = yield* CurrentUser
    return yield* role === "admin" ? handler : new Forbidden({ message: "This is for the admin only" })
  }),
).pipe(Provider.named("CheckRole"))
