/** The calls that differ between Effect 3 and 4, for Effect 4. `effect3.ts` has the same exports. */
import * as Cause from "effect/Cause"
import * as Config from "effect/Config"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"

if (!("mapUnsafe" in Context.empty())) {
  throw new Error('"effect-wiring" is for Effect 4, but Effect 3 is installed; import "effect-wiring/v3"')
}

export type ServiceTag<Id, Shape> = Context.Service<Id, Shape>
export type AnyLayer = { readonly "~effect/Layer": unknown }
export type ConfigError = Config.ConfigError
export type CapacityError = Cause.ExceededCapacityError
export type DurationInput = Duration.Input
export type Running = Fiber.Fiber<unknown, unknown>
export type Fork = (effect: Effect.Effect<unknown, unknown>, context: Context.Context<never>) => Running

/** The key that the identifier of a class-style tag carries. `string` for any other identifier. */
export type DeclaredKey<Id> = Id extends { readonly key: infer Key; readonly Service: unknown } ? Key : string

export const makeTag = <Id, Shape>(key: string): ServiceTag<Id, Shape> => Context.Service<Id, Shape>(key)

export const makeContext = (services: ReadonlyMap<string, unknown>): Context.Context<never> =>
  Context.makeUnsafe(services)

export const servicesOf = (context: Context.Context<never>): ReadonlyMap<string, unknown> => context.mapUnsafe

// A lookup reads nothing of a tag but its key. Going through `mapUnsafe` would copy the context.
export const lookup = (context: Context.Context<never>, key: string, orElse: () => unknown): unknown =>
  Context.getOrElse(context, { key } as Context.Key<never, unknown>, orElse)

export const updateContext = <A, E>(
  effect: Effect.Effect<A, E>,
  update: (context: Context.Context<never>) => Context.Context<never>,
): Effect.Effect<A, E> => Effect.updateContext(effect, update)

export const scopedLayer = <E>(
  build: Effect.Effect<Context.Context<never>, E, Scope.Scope>,
): Layer.Layer<never, E> => Layer.effectContext(build)

export const makeScope = (): Scope.Closeable => Scope.makeUnsafe()
export type CloseableScope = Scope.Closeable

export const makeMemoMap = (): Layer.MemoMap => Layer.makeMemoMapUnsafe()

const fork: Fork = (effect, context) => Effect.runForkWith(context)(effect)

/** Hands `use` a way to start fibers at once, from plain code. */
export const withFork = <A, E>(use: (fork: Fork) => Effect.Effect<A, E>): Effect.Effect<A, E> =>
  Effect.suspend(() => use(fork))

/** Takes over the fiber-local state that finished layers set. Effect 4 keeps all of it in the context. */
export const inherit = (_finished: ReadonlyArray<Running>): Effect.Effect<void> => Effect.void

export const withFiber = <A, E, R>(use: (fiber: Running) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiber(use)

export const interrupt = (fiber: Running): void => fiber.interruptUnsafe()

export const callback = (
  register: (resume: (result: Exit.Exit<void>) => void) => void,
): Effect.Effect<void> => Effect.callback(register)

export const combine = <E>(first: Cause.Cause<E>, second: Cause.Cause<E>): Cause.Cause<E> =>
  Cause.combine(first, second)

type Frame = Cause.StackTrace["Service"]

/** Fails with `cause`, its errors untouched, and with `lines` added to the trace that a report prints. */
export const blame = <E>(cause: Cause.Cause<E>, lines: ReadonlyArray<string>): Effect.Effect<never, E> => {
  const added = lines.reduceRight<Frame | undefined>(
    (parent, name) => ({ name, parent, stack: () => undefined }),
    undefined,
  )
  // A report prints ten frames, so only the innermost few of the provider's own are kept before ours.
  const append = (frame: Frame | undefined, room: number): Frame | undefined =>
    frame && room > 0 ? { ...frame, parent: append(frame.parent, room - 1) } : added
  const frame = append(Context.getOrUndefined(Cause.annotations(cause), Cause.StackTrace), 6)
  return Effect.failCause(
    frame ? Cause.annotate(cause, Context.make(Cause.StackTrace, frame), { overwrite: true }) : cause,
  )
}

export const configString = (name: string): Config.Config<string> => Config.String(name)

export const isInterruption = (cause: Cause.Cause<unknown>): boolean => Cause.hasInterruptsOnly(cause)

export const yieldNow: Effect.Effect<void> = Effect.yieldNow

export const isDuration = (input: DurationInput): boolean => Duration.fromInput(input)._tag === "Some"
