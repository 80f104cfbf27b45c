/** Runs generated source without its types, as a JavaScript caller would, and notes what it does. */
import { compileFunction } from "node:vm"
import * as effect from "effect"
import * as library from "effect-wiring"
import { transformSync } from "esbuild"
import * as kit from "./kit.ts"
import { type Case, isOpener, leavesOf, valueOf } from "./model.ts"
import type { Opening } from "../oracle/verdict.ts"

const { Context, Effect, Layer } = effect

type Wired = (log: kit.Log) => effect.Layer.Layer<never, unknown>
type Opener = library.Lifetime.Opener<object, never, unknown>

export const load = (source: string): Record<string, Wired> => {
  const modules: Record<string, unknown> = { effect, "effect-wiring": library, "./kit.ts": kit }
  const module = { exports: {} }
  const { code } = transformSync(source, { loader: "ts", format: "cjs" })
  compileFunction(code, ["module", "require"])(module, (name: string) => modules[name])
  return module.exports
}

/** Builds the layer, and opens every lifetime that it exposes, at every depth. */
export const observe = ({ wiring, outside }: Case, wired: Wired) => {
  const log: kit.Log = []
  const texts = (id: string, keys: Array<string>) => keys.map((key) => [key, valueOf(id, key)] as const)
  const given = Object.fromEntries(
    texts(
      "given",
      leavesOf(wiring).flatMap((leaf) => leaf.given),
    ),
  )

  const look = (context: effect.Context.Context<never>): effect.Effect.Effect<Opening, unknown> =>
    Effect.gen(function* () {
      const lines = log.splice(0).toSorted()
      const services = [...context.mapUnsafe].filter(([key]) => !key.startsWith("effect"))
      const lifetimes: Opening["lifetimes"] = {}
      for (const [key, opener] of services.filter(([each]) => isOpener(each))) {
        const opening = Effect.scoped(Effect.flatMap((opener as Opener).open(given), look))
        // The second opening is the one that is kept. It must build all that the first did.
        lifetimes[key] = yield* Effect.andThen(opening, opening)
      }
      const found = services.map(([key, service]) => [key, kit.textOf(service)])
      return { services: Object.fromEntries(found), lifetimes, log: lines }
    })

  return Effect.runPromiseExit(
    Effect.suspend(() => Layer.build(wired(log))).pipe(
      Effect.flatMap(look),
      Effect.scoped,
      Effect.provideContext(Context.makeUnsafe<never>(new Map(texts("outside", outside)))),
    ),
  )
}
