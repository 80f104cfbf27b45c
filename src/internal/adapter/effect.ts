/** The calls that differ between Effect 3 and 4, for Effect 4. `effect3.ts` has the same exports. */
import * as Cause from "effect/Cause"
import type * as Clock from "effect/Clock"
import type * as Config from "effect/Config"
import * as Context from "effect/Context"
import * as Deferred from "effect/Deferred"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Scheduler from "effect/Scheduler"
import * as Scope from "effect/Scope"
import { joinErrors } from "./configErrors.ts"

if (!("mapUnsafe" in Context.empty())) {
  throw new Error('"effect-wiring" is for Effect 4, but Effect 3 is installed; import "effect-wiring/v3"')
}

export type ServiceTag<Id, Shape> = Context.Service<Id, Shape>
export type AnyLayer = { readonly "~effect/Layer": unknown }
export type ConfigError = Config.ConfigError
export type CapacityError = Cause.ExceededCapacityError
export type DurationInput = Duration.Input
export type Running = Fiber.Fiber<unknown, unknown>

/** The key that the identifier of a class-style tag carries. `string` for any other identifier. */
export type DeclaredKey<Id> = Id extends { readonly key: infer Key; readonly Service: unknown } ? Key : string

export const makeTag = <Id, Shape>(key: string): ServiceTag<Id, Shape> => Context.Service<Id, Shape>(key)

/** Effect copies a context once so many services have been added to it. A request's should fit, with Effect's own. */
const roomy = { maxDepth: 40 }

export const makeContext = (services: ReadonlyMap<string, unknown>): Context.Context<never> =>
  Context.makeUnsafe(services, roomy)

/** The same services, with room again for more to be added without a copy. */
export const compact = (context: Context.Context<never>): Context.Context<never> =>
  makeContext(context.mapUnsafe)

/** What a layer has put out, without a memo map. */
export const layerOutput = (built: Context.Context<never>): ReadonlyMap<string, unknown> => {
  const services = new Map(built.mapUnsafe)
  services.delete(Layer.CurrentMemoMap.key)
  return services
}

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

/** `context` with one more service. Nothing of a tag is read but its key. */
export const add = (context: Context.Context<never>, key: string, service: unknown): Context.Context<never> =>
  Context.add(context, { key } as Context.Key<never, unknown>, service)

export const omit = (context: Context.Context<never>, key: string): Context.Context<never> =>
  Context.omit(makeTag<unknown, unknown>(key))(context)

/** `context` with `services` on top. A few are added without a copy. */
export const extend = (
  context: Context.Context<never>,
  services: ReadonlyMap<string, unknown>,
): Context.Context<never> => {
  if (services.size > 16) return Context.merge(context, makeContext(services))
  services.forEach((service, key) => (context = add(context, key, service)))
  return context
}

/** What a layer sets on its fiber and not in a context. Effect 4 has no such thing. */
export type Locals = never

export const setLocals = (_locals: ReadonlyArray<Locals>): Effect.Effect<void> => Effect.void

export const unsetLocals: typeof setLocals = setLocals

export const withLocals = <A, E>(
  effect: Effect.Effect<A, E>,
  _locals: ReadonlyArray<Locals>,
): Effect.Effect<A, E> => effect

/** Runs the finalizers that other fibers have added. In Effect 4 they leave nothing on the caller's. */
export function releasing(effect: Effect.Effect<void>): Effect.Effect<void> {
  return effect
}

const settings = {
  config: "effect/ConfigProvider",
  logger: "effect/Logger/CurrentLoggers",
  clock: "effect/Clock",
  tracer: "effect/Tracer",
}

/** Which of the config, logger, clock and tracer a layer has set. Their modules are too heavy to import for a key. */
export const settingsIn = (
  services: ReadonlyMap<string, unknown>,
  _locals: Locals | undefined,
): Array<string> => Object.entries(settings).flatMap(([name, key]) => (services.has(key) ? name : []))

/** All that a fiber runs in, kept so that work can be started there later. */
export type Captured = Context.Context<never>

export const capture: Effect.Effect<Captured> = /* @__PURE__ */ Effect.context()

/** The context of the fiber that is running now. */
export const currentContext = (): Context.Context<never> => Fiber.getCurrent()?.context ?? Context.empty()

/** All that a layer could read if the running fiber built it: the services, and the config among them. */
export const currentInputs = (): ReadonlyMap<string, unknown> => servicesOf(currentContext())

/** Starts a fiber at once, from plain code. `done` is called once; the fiber may stay, for the children that it forked. */
export type Fork = (
  effect: Effect.Effect<unknown, unknown>,
  context: Context.Context<never>,
  locals: ReadonlyArray<Locals>,
  done: (exit: Exit.Exit<unknown, unknown>, locals: Locals | undefined) => void,
) => Running

const fork: Fork = (effect, context, _, done) => {
  let ended = false
  const end = (exit: Exit.Exit<unknown, unknown>): void => {
    if (ended) return
    ended = true
    done(exit, undefined)
  }
  const fiber = Effect.runForkWith(context)(Effect.awaitAllChildren(Effect.map(Effect.exit(effect), end)))
  if (!ended) fiber.addObserver(end)
  return fiber
}

/** Hands `use` a way to fork, and the context: those of `from`, or else the caller's. */
export const withFork = <A, E>(
  from: Captured | undefined,
  use: (fork: Fork, context: Context.Context<never>) => Effect.Effect<A, E>,
): Effect.Effect<A, E> =>
  Effect.withFiber((fiber) => {
    const scheduler = fiber.getRef(Scheduler.Scheduler)
    if (scheduler.executionMode !== "sync") return use(fork, from ?? fiber.context)
    // `runSync` runs only the tasks of the fiber that it started, so the forks must queue theirs there.
    const joined: Scheduler.Scheduler = {
      executionMode: "sync",
      shouldYield: (each) => scheduler.shouldYield(each),
      makeDispatcher: () => fiber.currentDispatcher,
    }
    return use(
      (effect, context, locals, done) =>
        fork(effect, Context.add(context, Scheduler.Scheduler, joined), locals, done),
      from ?? fiber.context,
    )
  })

export const withFiber = <A, E, R>(use: (fiber: Running) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiber(use)

export const interrupt = (fiber: Running): void => fiber.interruptUnsafe()

export const callback = (
  register: (resume: (result: Effect.Effect<void>) => void) => void,
): Effect.Effect<void> => Effect.callback(register)

export const makeDeferred = <A, E>(): Deferred.Deferred<A, E> => Deferred.makeUnsafe()

/** Completes `deferred` from plain code. */
export const settle = <A, E>(deferred: Deferred.Deferred<A, E>, exit: Exit.Exit<A, E>): void => {
  Deferred.doneUnsafe(deferred, exit)
}

export const timeOn = (clock: Clock.Clock): number => clock.currentTimeMillisUnsafe()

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

/** The key of the service that `cause` did not find, if that is what it is. Effect 4.1 tells only by its message. */
export const unmetIn = (cause: Cause.Cause<unknown>): string | undefined => {
  const defect = !hasFailure(cause) && Cause.squash(cause)
  return defect instanceof Error && defect.constructor === Error
    ? /^Service not found: (.+?)( \(defined.*)?$/.exec(defect.message)?.[1]
    : undefined
}

/** The errors and the defects in `cause`. */
export const errorsIn = (cause: Cause.Cause<unknown>): Array<unknown> =>
  cause.reasons.flatMap((reason) =>
    reason._tag === "Interrupt" ? [] : [reason._tag === "Fail" ? reason.error : reason.defect],
  )

/** One config error that says what all of `errors` do. */
export const allConfigErrors: (errors: ReadonlyArray<ConfigError>) => ConfigError = joinErrors

export const overCapacity = (message: string): CapacityError => new Cause.ExceededCapacityError(message)

export const toMillis = (input: DurationInput): number => Duration.toMillis(Duration.fromInputUnsafe(input))

export const isInterruption = (cause: Cause.Cause<unknown>): boolean => Cause.hasInterruptsOnly(cause)

export const yieldNow: Effect.Effect<void> = Effect.yieldNow

/**
 * Lets the caller's new forks run, and the forks that those make at once. Under `runSync` it runs them without
 * yielding, since `ManagedRuntime` builds in a fiber that `runSync` would not resume.
 */
export const letForksStart: Effect.Effect<void> = /* @__PURE__ */ Effect.withFiber((fiber) =>
  fiber.getRef(Scheduler.Scheduler).executionMode === "sync"
    ? Effect.sync(() => fiber.currentDispatcher.flush())
    : Effect.andThen(Effect.yieldNow, Effect.yieldNow),
)

export const isDuration = (input: DurationInput): boolean => Duration.fromInput(input)._tag === "Some"

export const hasFailure = (cause: Cause.Cause<unknown>): boolean => Cause.hasFails(cause)

export const hasExited = (fiber: Running): boolean => fiber.pollUnsafe() !== undefined

// Only a reference is ever passed, and a lookup gives its default.
export const defaultOf = (reference: { readonly key: string }): unknown =>
  Context.get(Context.empty(), reference as never)
