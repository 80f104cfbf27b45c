import { Effect, Exit, Option } from "effect"
import { HttpEffect, HttpServerError, HttpServerRequest, HttpServerResponse } from "effect/http"
import { STATUS_CODES } from "node:http"

const withBody: HttpEffect.PreResponseHandler = (_, response) => {
  const { status, body } = response
  const message = status >= 400 && body._tag === "Empty" && STATUS_CODES[status]
  return Effect.succeed(message ? HttpServerResponse.jsonUnsafe({ message }, { status }) : response)
}

/** Gives every error a body, and logs each request: at ERROR, with its cause, if the fault is the server's. */
export const answerAndLog = Effect.fnUntraced(function* <E, R>(
  handler: Effect.Effect<HttpServerResponse.HttpServerResponse, E, R>,
) {
  const { method, url } = yield* HttpServerRequest.HttpServerRequest
  const exit = yield* Effect.exit(HttpEffect.withPreResponseHandler(handler, withBody))
  const [{ status }, cause] = Exit.isSuccess(exit)
    ? [exit.value, Option.none()]
    : HttpServerError.causeResponseStripped(exit.cause)
  const message = "Sent HTTP response"
  yield* (status < 500 ? Effect.logInfo(message) : Effect.logError(message, ...Option.toArray(cause))).pipe(
    Effect.annotateLogs({ "http.method": method, "http.url": url.split("?")[0], "http.status": status }),
  )
  return yield* exit
})
