/** Runs generated source without its types, as a JavaScript caller would, and notes what it does. */
import { basename } from "node:path"
import { compileFunction } from "node:vm"
import * as effect from "effect"
import * as library from "effect-wiring"
import { transformSync } from "esbuild"
import * as adapter from "../effect.ts"
import type { Opening } from "../oracle/verdict.ts"
import { fileOf, type Source } from "./batch.ts"
import { isOpener, unset } from "./keys.ts"
import * as kit from "./kit.ts"
import { type Case, leavesOf } from "./model.ts"
import { tagsSource } from "./tags.ts"

const { Effect, Layer } = effect

type Wired = (log: kit.Log) => effect.Layer.Layer<never, unknown>
type Opener = library.Lifetime.Opener<object, never, unknown>
type Control = library.Reloadable.Control<never, unknown>

export const load = (sources: Array<Source>): Record<string, Wired> => {
  const modules: Record<string, unknown> = { effect, "effect-wiring": library, "../effect.ts": adapter, kit }
  const evaluate = (source: string) => {
    const module = { exports: {} }
    const { code } = transformSync(source, { loader: "ts", format: "cjs" })
    const require = (name: string) => modules[name] ?? modules[basename(name, ".ts")]
    compileFunction(code, ["module", "require"])(module, require)
    return module.exports
  }
  modules.tags = evaluate(tagsSource)
  modules.packaged = evaluate(fileOf("parts", sources))
  return evaluate(fileOf("application", sources))
}

/** Builds the layer. At every depth it then opens each lifetime, asks for each lazy service and reloads each part. */
export const observe = ({ wiring, outside }: Case, wired: Wired) => {
  const log: kit.Log = []
  const servicesBy = (id: string, keys: Array<string>) =>
    keys.map((key) => [key, kit.serviceOf(id, key)] as const)
  const givenKeys = leavesOf(wiring).flatMap((leaf) => leaf.given)
  const given = Object.fromEntries(servicesBy("given", givenKeys))
  // A lifetime also shows what it shares with its parent.
  const met = new Set<unknown>()

  const open = (key: string, service: unknown): effect.Effect.Effect<Opening, unknown> => {
    if (key.endsWith(" control")) return Effect.flatMap((service as Control).reload, () => look([]))
    if (key.endsWith("[lazy]"))
      return Effect.flatMap(service as effect.Effect.Effect<unknown>, (value) => look([["value", value]]))
    const opening = Effect.scoped(
      Effect.flatMap((service as Opener).open(given), (context) => look(adapter.servicesOf(context))),
    )
    // The second opening is the one that is kept. It must build all that the first did.
    return Effect.andThen(opening, opening)
  }

  const look = (all: Array<[string, unknown]>): effect.Effect.Effect<Opening, unknown> =>
    Effect.gen(function* () {
      const lines = log.splice(0).toSorted()
      const services = all.filter(([key, service]) => !/^@?effect/.test(key) && service !== unset)
      const openers = services.filter(([key, service]) => isOpener(key) && !met.has(service))
      for (const [, service] of openers) met.add(service)
      const found = services.map(([key, service]) => [key, kit.textOf(service)])
      const opened: Opening["opened"] = {}
      for (const [key, service] of openers) opened[key] = yield* open(key, service)
      return { services: Object.fromEntries(found), opened, log: lines }
    })

  return Effect.runPromiseExit(
    Effect.suspend(() => Layer.build(wired(log))).pipe(
      Effect.flatMap((context) => look(adapter.servicesOf(context))),
      Effect.scoped,
      Effect.provide(adapter.contextOf(servicesBy("outside", outside))),
    ),
  )
}
