import { Context } from "effect"
import type { Headers } from "effect/http"

/** Whom a request or a job acts for. */
export class CurrentUser extends Context.Service<
  CurrentUser,
  { readonly name: string; readonly role: "member" | "admin" | "system" }
>()("CurrentUser") {}

export class Login extends Context.Service<
  Login,
  {
    /** The name of the user that a request comes from. */
    readonly identify: (headers: Headers.Headers) => string | undefined
    /** A header that logs in, with no secret in it, for messages. */
    readonly exampleHeader: string
    /** Whether it believes any caller, so that the server must not be reachable from other machines. */
    readonly loopbackOnly: boolean
  }
>()("Login") {}
