/** What the generated source calls besides the library: bodies that log what they were handed. */
import { Context, Effect, Layer, Option } from "effect"
import type { Provider } from "effect-wiring"
import { logLine, valueOf } from "./model.ts"

export type Log = Array<string>

export type Same<A, B> = [A, B] extends [B, A] ? true : false

export const textOf = (service: unknown): string => {
  if (Option.isOption(service)) return Option.match(service, { onNone: () => "none", onSome: textOf })
  if (Array.isArray(service)) return `[${service}]`
  return typeof service === "object" ? "opener" : String(service)
}

/** Logs that `id` was built, and gives `result`. */
export const built = (log: Log, id: string, got: object, result: string): string => {
  log.push(logLine(id, Object.fromEntries(Object.entries(got).map(([key, each]) => [key, textOf(each)]))))
  return result
}

export const later = (body: () => string): Effect.Effect<string> =>
  Effect.andThen(Effect.yieldNow, Effect.sync(body))

/** A layer of any number of services. */
export const layerOf = <Provides extends Array<Provider.Tag>, Needs extends Array<Provider.Tag>>(
  log: Log,
  id: string,
  provides: [...Provides],
  needs: [...Needs],
): Layer.Layer<Provides[number]["Identifier"], never, Needs[number]["Identifier"]> =>
  Layer.effectContext(
    Effect.gen(function* () {
      const got: Record<string, unknown> = {}
      for (const tag of needs) got[tag.key] = yield* Context.Service<never, unknown>(tag.key)
      yield* later(() => built(log, id, got, ""))
      return Context.makeUnsafe(new Map(provides.map(({ key }) => [key, valueOf(id, key)])))
    }),
  )
