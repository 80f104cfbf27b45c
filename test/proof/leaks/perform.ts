/**
 * Runs the program of a trial on fake timers, and audits its resources. With fake timers a run that has come to
 * a standstill is known for one: it is then interrupted, and if that does not help, its hangs are ended.
 */
import { Effect, Exit, Fiber, Scope } from "effect"
import { Wiring } from "effect-wiring"
import { vi } from "vitest"
import { interruptNow, logErrorsTo, withFiber, yieldingAfter } from "../effect.ts"
import type { Trial } from "./graph.ts"
import { isInterruptible, Resources, turns } from "./resources.ts"
import { Siblings } from "./siblings.ts"
import { Wirer } from "./wire.ts"

const realImmediate = setImmediate

/** Lets time pass until nothing is left to happen. */
const settle = async () => {
  do {
    vi.advanceTimersToNextTimer()
    await new Promise(realImmediate)
  } while (vi.getTimerCount() > 0)
}

type Phase = "start" | "program" | "stop"

interface Run {
  phase: Phase
  exit?: Exit.Exit<unknown, unknown>
  /** When the application began to start. */
  began: number
  startedAt?: number
  endedAt?: number
}

/** Whether the hangs that are under way may hold up a phase for ever. */
const mayStall = (phase: Phase, { hanging }: Resources, { options }: Trial, isInterrupted: boolean) => {
  const places = [...hanging].map(({ place }) => place)
  const isEnding =
    isInterrupted || phase === "stop" || (phase === "start" && options.startTimeout !== undefined)
  if (!isEnding && places.some((place) => place !== "while releasing")) return true
  // What the program itself waits for is no part of the application's stop.
  return !places.every(isInterruptible) && (options.stopTimeout === undefined || phase === "program")
}

export const perform = async (trial: Trial) => {
  const resources = new Resources(trial)
  const { ledger, struck } = resources
  const wirer = new Wirer(resources)
  const { wiring, program, layers } = wirer.level(trial.parts)
  const siblings = new Siblings(trial, layers, wirer, resources)
  const logged: Array<string> = []
  // The start of a sibling has no deadline, so it counts as a part of the program.
  const run: Run = { phase: "program", began: Date.now() }

  const phased = Effect.sync(() => Object.assign(run, { phase: "program", startedAt: Date.now() })).pipe(
    Effect.andThen(Effect.scoped(Effect.andThen(siblings.meanwhile, program))),
    Effect.ensuring(Effect.sync(() => (run.phase = "stop"))),
    Effect.ensuring(Effect.sync(() => (resources.isStopping = true))),
  )
  const application = siblings.before.pipe(
    Effect.andThen(Effect.sync(() => Object.assign(run, { phase: "start", began: Date.now() }))),
    Effect.andThen(siblings.provide(phased, Wiring.toLayer(wiring, trial.options))),
    Effect.ensuring(
      Effect.andThen(
        Effect.sync(() => (run.phase = "stop")),
        siblings.after,
      ),
    ),
  )
  const caller = Effect.runFork(
    withFiber((fiber) => {
      resources.caller = fiber
      return application
    }).pipe(
      Effect.ensuring(
        Effect.sync(() =>
          ledger.audit("at the exit", (each) => ledger.isLeftBehind(each) || siblings.holdStuckLayer),
        ),
      ),
      Effect.provide(logErrorsTo(logged)),
      yieldingAfter(trial.operations),
    ),
  )
  caller.addObserver((exit) => Object.assign(run, { exit, endedAt: Date.now() }))
  if (trial.interruptAfter !== undefined)
    Effect.runFork(Effect.andThen(turns(trial.interruptAfter), Fiber.interrupt(caller)))

  await settle()
  const stalled = !run.exit
  for (const isInterrupted of [false, true]) {
    if (run.exit) break
    if (!mayStall(run.phase, resources, trial, isInterrupted))
      ledger.breaches.add(`the ${run.phase} never ends${isInterrupted ? ", though it is interrupted" : ""}`)
    if (isInterrupted) resources.endHangs()
    else interruptNow(caller)
    await settle()
  }
  if (!run.exit) ledger.breaches.add(`the ${run.phase} never ends, though nothing hangs`)
  if (Date.now() - run.endedAt! >= 1000) ledger.breaches.add("a timer outlives the application")
  const leftBehind = [...resources.hanging].map(({ resource }) => resource.name)
  if (leftBehind.length > 0 && logged.length === 0)
    ledger.breaches.add(`${leftBehind} was left behind in silence`)

  // What was left behind must be released once it can be, and what outlives the application must find nothing to do.
  resources.endHangs()
  const rest = Effect.andThen(
    Effect.forEach(wirer.background, Fiber.await),
    Scope.close(wirer.outerScope, Exit.void),
  )
  let hasRestEnded = false
  Effect.runFork(Effect.exit(rest)).addObserver(() => (hasRestEnded = true))
  await settle()
  if (!hasRestEnded) ledger.breaches.add("an opening outlives the application")
  ledger.audit("in the end")

  return {
    breaches: [...ledger.breaches],
    exit: run.exit!,
    /** How long the start took, or the whole run if the start failed. */
    startTime: (run.startedAt ?? run.endedAt!) - run.began,
    stalled,
    leftBehind,
    struck,
    reached: wirer.reached,
    acquired: ledger.resources.length,
  }
}
