/** Starts an application, runs a program that opens its lifetimes, and stops it. */
import { setTimeout as tick } from "node:timers/promises"
import { Effect, Layer } from "effect"
import { byHand } from "../support.ts"
import type { Join, Program } from "./joined.ts"
import { type Application, extraOf, isLifetime, partsOf, settings } from "./model.ts"
import { Observer, outcomeOf, tagOf } from "./observer.ts"

/** The names under which the program looks. */
export const program = { running: "the program", ended: "the program's caller" }
export const inLifetime = (depth: number) => `the program in lifetime ${depth}`
export const afterLifetime = (depth: number) => `the caller of lifetime ${depth}`

/** Nothing here waits for a timer, so a run that has had this many turns of the event loop is stuck. */
const turns = 1000

export const perform = async (application: Application, join: Join): Promise<Observer> => {
  const keys = partsOf(application).flatMap((part) => (part.extra ? [part.name, extraOf(part)] : [part.name]))
  const observer = new Observer([...keys, "caller"])
  const { layer, within } = join(application, observer)

  const settingAll = (owner: string, some: ReadonlyArray<(typeof settings)[number]>): Layer.Layer<never> =>
    byHand(...some.map((setting) => observer.setting(setting, owner)))
  const noting = (name: string, effect: Program) =>
    Effect.gen(function* () {
      const before = yield* observer.see
      const [after] = yield* observer.look(name, { outcome: outcomeOf(yield* Effect.exit(effect)) })
      for (const setting of settings) if (after![setting] !== before[setting]) observer.leaked.add(setting)
    })
  const end = application.ends
    ? { failure: Effect.fail("the program"), interruption: Effect.interrupt }[application.ends]
    : Effect.void

  const visit = application.stages.filter(isLifetime).reduceRight<Program>((inner, stage, depth) => {
    const caller = `caller ${depth}`
    const held = { name: caller, released: false }
    const inside = Effect.all([observer.look(inLifetime(depth)), inner, end])
    return noting(afterLifetime(depth), within(stage, inside)).pipe(
      Effect.withSpan(caller),
      Effect.annotateLogs("caller", caller),
      Effect.provideService(tagOf("caller"), held),
      Effect.provideService(tagOf((depth === 0 && application.replaced?.name) || "caller"), held),
      Effect.provide(settingAll(caller, depth === 0 ? ["level", "config"] : ["logger"])),
    )
  }, Effect.void)

  const running = Effect.all([observer.look(program.running), visit, visit, end])
  const main = noting(program.ended, Effect.provide(running, layer)).pipe(
    Effect.withSpan("main"),
    Effect.annotateLogs("main", "main"),
    Effect.provide(settingAll("main", settings)),
  )

  const done = Effect.runPromiseExit(main)
  for (let turn = 0; turn < turns; turn++) if (await Promise.race([done, tick(1)])) return observer
  observer.logged.push("(it never ends)")
  return observer
}
