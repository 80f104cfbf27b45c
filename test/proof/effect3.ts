/** What the proofs need that differs between versions, for Effect 3. It takes the place of `effect.ts`. */
import { Cause, Context, Effect, Fiber, FiberId, Layer, Logger, Scope } from "effect"

export const version: 3 | 4 = 3

export const Service =
  <Self, Shape>() =>
  <const Key extends string>(key: Key) =>
    Context.Tag(key)<Self, Shape>()
export const tagOf = <Id, Shape>(key: string) => Context.GenericTag<Id, Shape>(key)
export const reference = <const Key extends string>(key: Key, value: string) =>
  Context.Reference<{ readonly Id: Key; readonly Type: string }>()(key, { defaultValue: () => value })
export const contextOf = (services: Iterable<readonly [string, unknown]>) =>
  Context.unsafeMake<never>(new Map(services))
export const servicesOf = (context: Context.Context<never>) => [...context.unsafeMap]
export const yieldNow = Effect.yieldNow()
export const layerOfContext = Layer.scopedContext
export const scopedLayer = Layer.scoped
export const unwrapLayer = Layer.unwrapEffect
export const inScope = Scope.extend
export const forkDetached = Effect.forkDaemon
export const interruptNow = (fiber: Fiber.RuntimeFiber<unknown, unknown>) =>
  fiber.unsafeInterruptAsFork(FiberId.none)
/** Effect 3's own `Effect.all` can hang if it is interrupted at a yield while it starts its fibers. */
export const atOnce = <R>(effects: ReadonlyArray<Effect.Effect<unknown, unknown, R>>) =>
  Effect.acquireUseRelease(
    Effect.forEach(effects, (effect) => Effect.forkDaemon(Effect.interruptible(effect))),
    (fibers) => Effect.forEach(fibers, (fiber) => Effect.flatten(Fiber.await(fiber))),
    (fibers) =>
      Effect.zipRight(Effect.forEach(fibers, Fiber.interruptFork), Effect.forEach(fibers, Fiber.await)),
  )
export const withFiber = Effect.withFiberRuntime
/**
 * A yield in Effect 3 takes operations itself, and never ends if it is given too few. And its `sleep` leaves its timer
 * behind if it is interrupted at a yield just after setting it, which a new fiber reaches only on so small a budget.
 */
export const yieldingAfter = (operations: number) => Effect.withMaxOpsBeforeYield(operations + 60)
export const errorsIn = (cause: Cause.Cause<unknown>) => [...Cause.failures(cause), ...Cause.defects(cause)]
export const logErrorsTo = (lines: Array<string>) =>
  Logger.replace(
    Logger.defaultLogger,
    Logger.make(({ logLevel, message }) => void (logLevel._tag === "Error" && lines.push(String(message)))),
  )
