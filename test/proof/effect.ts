/** What the proofs need that differs between versions, for Effect 4. `effect3.ts` is its twin. */
import { type Cause, Context, Effect, type Fiber, Layer, Logger, Scheduler, Scope } from "effect"

export const version: 3 | 4 = 4

export const Service = Context.Service
export const tagOf = <Id, Shape>(key: string) => Context.Service<Id, Shape>(key)
export const reference = (key: string, value: string) => Context.Reference(key, { defaultValue: () => value })
export const contextOf = (services: Iterable<readonly [string, unknown]>) =>
  Context.makeUnsafe<never>(new Map(services))
export const servicesOf = (context: Context.Context<never>) => [...context.mapUnsafe]
export const yieldNow = Effect.yieldNow
export const layerOfContext = Layer.effectContext
export const scopedLayer = Layer.effect
export const unwrapLayer = Layer.unwrap
export const inScope = Scope.provide
export const forkDetached = Effect.forkDetach
export const interruptNow = (fiber: Fiber.Fiber<unknown, unknown>) => fiber.interruptUnsafe()
export const atOnce = <R>(effects: ReadonlyArray<Effect.Effect<unknown, unknown, R>>) =>
  Effect.all(effects, { concurrency: "unbounded" })
export const withFiber = Effect.withFiber
export const yieldingAfter = (operations: number) =>
  Effect.provideService(Scheduler.MaxOpsBeforeYield, operations)
/** The failures and defects of a cause. */
export const errorsIn = (cause: Cause.Cause<unknown>) =>
  cause.reasons.flatMap((each) =>
    each._tag === "Fail" ? each.error : each._tag === "Die" ? each.defect : [],
  )
/** Keeps the messages that are logged at ERROR, and drops the others. */
export const logErrorsTo = (lines: Array<string>) =>
  Logger.layer([
    Logger.make(({ logLevel, message }) => void (logLevel === "Error" && lines.push(String(message)))),
  ])
