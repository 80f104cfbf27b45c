/** The calls that differ between Effect 3 and 4, for Effect 3. The build puts it in place of `effect.ts`. */
import * as Cause from "effect/Cause"
import type { ConfigError as Effect3ConfigError } from "effect/ConfigError"
import * as Config from "effect/Config"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Runtime from "effect/Runtime"
import * as Scope from "effect/Scope"

if (!("unsafeMap" in Context.empty())) {
  throw new Error('"effect-wiring/v3" is for Effect 3, but Effect 4 is installed; import "effect-wiring"')
}

export type ServiceTag<Id, Shape> = Context.Tag<Id, Shape>
export type AnyLayer = { readonly [Layer.LayerTypeId]: unknown }
export type ConfigError = Effect3ConfigError
export type CapacityError = Cause.ExceededCapacityException
export type DurationInput = Duration.DurationInput
export type Running = Fiber.RuntimeFiber<unknown, unknown>
export type Fork = (effect: Effect.Effect<unknown, unknown>, context: Context.Context<never>) => Running

/** The key carried by `Context.Tag`, by this library's own tags or by `Effect.Service`. Else `string`. */
export type DeclaredKey<Id> = Id extends { readonly Id: infer Key; readonly Type: unknown }
  ? Key
  : Id extends { readonly key: infer Key; readonly Service: unknown }
    ? Key
    : Id extends { readonly _tag: infer Key }
      ? Key
      : string

export const makeTag = <Id, Shape>(key: string): ServiceTag<Id, Shape> => Context.GenericTag<Id, Shape>(key)

// Effect 3 asks for a `Map`, but copies it before any change.
export const makeContext = (services: ReadonlyMap<string, unknown>): Context.Context<never> =>
  Context.unsafeMake(services as Map<string, unknown>)

export const servicesOf = (context: Context.Context<never>): ReadonlyMap<string, unknown> => context.unsafeMap

export const lookup = (context: Context.Context<never>, key: string, orElse: () => unknown): unknown =>
  context.unsafeMap.has(key) ? context.unsafeMap.get(key) : orElse()

export const updateContext = <A, E>(
  effect: Effect.Effect<A, E>,
  update: (context: Context.Context<never>) => Context.Context<never>,
): Effect.Effect<A, E> => Effect.mapInputContext(effect, update)

export const scopedLayer = <E>(
  build: Effect.Effect<Context.Context<never>, E, Scope.Scope>,
): Layer.Layer<never, E> => Layer.scopedContext(build)

export const makeScope = (): Scope.CloseableScope => Effect.runSync(Scope.make())
export type CloseableScope = Scope.CloseableScope

export const makeMemoMap = (): Layer.MemoMap => Effect.runSync(Layer.makeMemoMap)

/** Hands `use` a way to start fibers at once, from plain code. */
export const withFork = <A, E>(use: (fork: Fork) => Effect.Effect<A, E>): Effect.Effect<A, E> =>
  Effect.flatMap(Effect.runtime(), (runtime) =>
    use((effect, context) =>
      Runtime.runFork(runtime)(Effect.interruptible(updateContext(effect, () => context)), {
        immediate: true,
      }),
    ),
  )

/** Takes over the `FiberRef`s that finished layers set, as `Logger.replace` does. */
export const inherit = (finished: ReadonlyArray<Running>): Effect.Effect<void> =>
  Effect.forEach(finished, (fiber) => Effect.inheritFiberRefs(fiber.getFiberRefs()), { discard: true })

export const withFiber = <A, E, R>(use: (fiber: Running) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiberRuntime<A, E, R>(use)

export const interrupt = (fiber: Running): void => fiber.unsafeInterruptAsFork(fiber.id())

export const callback = (
  register: (resume: (result: Exit.Exit<void>) => void) => void,
): Effect.Effect<void> => Effect.async(register)

export const combine = <E>(first: Cause.Cause<E>, second: Cause.Cause<E>): Cause.Cause<E> =>
  Cause.sequential(first, second)

/** Fails with `cause`, and with `lines` in its report. Effect 3 prints the spans that an error was raised in. */
export const blame = <E>(cause: Cause.Cause<E>, lines: ReadonlyArray<string>): Effect.Effect<never, E> =>
  lines.reduce<Effect.Effect<never, E>>(
    (failure, line) => Effect.withSpan(failure, line, { captureStackTrace: false }),
    Cause.isFailType(cause)
      ? Effect.fail(cause.error)
      : Cause.isDieType(cause)
        ? Effect.die(cause.defect)
        : Effect.failCause(cause),
  )

export const configString = (name: string): Config.Config<string> => Config.string(name)

export const isInterruption = (cause: Cause.Cause<unknown>): boolean => Cause.isInterruptedOnly(cause)

export const yieldNow: Effect.Effect<void> = /* @__PURE__ */ Effect.yieldNow()

export const isDuration = (input: DurationInput): boolean => Duration.decodeUnknown(input)._tag === "Some"
