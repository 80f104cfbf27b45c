/** What the generated source calls besides the library: bodies that log what they were handed. */
import { Effect, type Layer, Option } from "effect"
import type { Provider } from "effect-wiring"
import { contextOf, layerOfContext, tagOf, yieldNow } from "../effect.ts"
import { objectKeys } from "./keys.ts"
import { logLine, valueOf } from "./model.ts"

export type Log = Array<string>

export type Same<A, B> = [A, B] extends [B, A] ? true : false
export type Provided<L> = L extends Layer.Layer<infer Out, infer _E, infer _In> ? Out : never
export type Needed<L> = L extends Layer.Layer<infer _Out, infer _E, infer In> ? In : never

export interface Boxed {
  readonly text: Effect.Effect<string>
}

export const boxed = (text: string): Boxed => ({ text: Effect.succeed(text) })

/** The service `key` as the provider `id` gives it. */
export const serviceOf = (id: string, key: string) =>
  objectKeys.includes(key) ? boxed(valueOf(id, key)) : valueOf(id, key)

export const textOf = (service: unknown): string => {
  if (Option.isOption(service)) return Option.match(service, { onNone: () => "none", onSome: textOf })
  if (typeof service !== "object" || service === null) return String(service)
  if (Effect.isEffect(service) || "run" in service) return "opener"
  return "text" in service ? Effect.runSync((service as Boxed).text) : `[${Object.values(service)}]`
}

/** Logs that `id` was built, and gives `result`. */
export const built = <A>(log: Log, id: string, got: object, result: A): A => {
  log.push(logLine(id, Object.fromEntries(Object.entries(got).map(([key, each]) => [key, textOf(each)]))))
  return result
}

export const later = <A>(body: () => A): Effect.Effect<A> => Effect.andThen(yieldNow, Effect.sync(body))

/** A layer of any number of services. */
export const layerOf = <Provides extends Array<Provider.Tag>, Needs extends Array<Provider.Tag>>(
  log: Log,
  id: string,
  provides: [...Provides],
  needs: [...Needs],
): Layer.Layer<Provides[number]["Identifier"], never, Needs[number]["Identifier"]> =>
  layerOfContext(
    Effect.gen(function* () {
      const got: Record<string, unknown> = {}
      for (const tag of needs) got[tag.key] = yield* tagOf<never, unknown>(tag.key)
      yield* later(() => built(log, id, got, ""))
      return contextOf(provides.map(({ key }) => [key, serviceOf(id, key)]))
    }),
  ) as Layer.Layer<unknown>
