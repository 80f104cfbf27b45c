/** How a caller waits for the release of a shared build. */
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Adapter from "../../adapter/effect.ts"
import { patience } from "../../runtime/watchdog.ts"
import type { Openings } from "../children/openings.ts"
import type { Spawn } from "../children/uses.ts"

/**
 * Gives an effect that ends when the `releasing` fiber does, or else ten seconds from now with a warning.
 * So an old build that cannot stop holds up nobody for long. Shutdown still waits for it.
 */
export const awaitRelease = (
  name: string,
  openings: Openings,
  spawn: Spawn,
  releasing: Adapter.Running,
): Effect.Effect<void> => {
  if (Adapter.hasExited(releasing)) return Effect.void
  const ended = Adapter.makeDeferred<void, never>()
  const warning = openings.report(Effect.logWarning(`${name} has been stopping for ${patience} seconds`))
  const timer = spawn(
    Effect.andThen(Effect.sleep(patience * 1000), warning),
    () => Adapter.settle(ended, Exit.void),
    "timer",
  )
  releasing.addObserver(() => Adapter.interrupt(timer))
  return Deferred.await(ended)
}

/**
 * Starts `release` apart from the caller, and gives an effect that waits for it. The caller may be a fiber that the
 * release interrupts, such as a tenant's own worker. If the caller has gone, a failure is logged as `line`.
 */
export const detach = (
  openings: Openings,
  line: string,
  release: Effect.Effect<void>,
): Effect.Effect<Effect.Effect<void>> => {
  const ended = Adapter.makeDeferred<void, never>()
  let hasCaller = true
  const logged = Effect.onError(release, (cause) =>
    hasCaller ? Effect.void : openings.report(Effect.logError(line, cause)),
  )
  const leave = Effect.sync(() => {
    hasCaller = false
  })
  return Effect.as(
    openings.finishInBackground(logged, (exit) => Adapter.settle(ended, exit)),
    Effect.ensuring(Deferred.await(ended), leave),
  )
}
