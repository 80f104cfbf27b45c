import { Cause, Deferred, Effect, type Scope } from "effect"
import { original, yieldNow } from "./effect.ts"

export const run = <A, E>(effect: Effect.Effect<A, E, Scope.Scope>) =>
  Effect.runPromise(Effect.scoped(effect))

export const causeOf = async <E>(effect: Effect.Effect<unknown, E, Scope.Scope>) => {
  const exit = await Effect.runPromiseExit(Effect.scoped(effect))
  if (exit._tag === "Success") throw new Error("The effect succeeded")
  return exit.cause
}

/** The error or defect that `effect` ends in. */
export const failure = async (effect: Effect.Effect<unknown, unknown, Scope.Scope>) =>
  original(Cause.squash(await causeOf(effect)))

/** Unlike `Effect.never` in Effect 3, it keeps no timer, so a run on fake timers comes to a standstill. */
export const never: Effect.Effect<never> = Effect.flatMap(Deferred.make<never>(), Deferred.await)

/** Lets every other fiber run as far as it can. */
export const settle = Effect.forEach(Array.from({ length: 30 }), () => yieldNow, { discard: true })

/** A list of what was acquired (`+name`) and released (`-name`), in order. */
export const journal = () => {
  const lines: Array<string> = []
  const write = (line: string) => Effect.sync(() => void lines.push(line))
  const hold = <A>(name: string, service: A) =>
    Effect.acquireRelease(Effect.as(write(`+${name}`), service), () => write(`-${name}`))
  return { lines, write, hold }
}
