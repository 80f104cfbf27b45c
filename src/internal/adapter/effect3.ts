/** The calls that differ between Effect 3 and 4, for Effect 3. The build puts it in place of `effect.ts`. */
// The modules that Effect 4 lacks come from here. By their own paths they would fail to load before the check below.
import * as Three from "effect"
import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as ConfigProvider from "effect/ConfigProvider"
import * as Context from "effect/Context"
import * as Deferred from "effect/Deferred"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Runtime from "effect/Runtime"
import * as Scope from "effect/Scope"
import * as Tracer from "effect/Tracer"
import { joinErrors } from "./configErrors.ts"

if (!("unsafeMap" in Context.empty())) {
  throw new Error('"effect-wiring/v3" is for Effect 3, but Effect 4 is installed; import "effect-wiring"')
}

export type ServiceTag<Id, Shape> = Context.Tag<Id, Shape>
export type AnyLayer = { readonly [Layer.LayerTypeId]: unknown }
export type ConfigError = Three.ConfigError.ConfigError
export type CapacityError = Cause.ExceededCapacityException
export type DurationInput = Duration.DurationInput
export type Running = Fiber.RuntimeFiber<unknown, unknown>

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

export const compact = (context: Context.Context<never>): Context.Context<never> => context

/** What a layer has put out, without a memo map. */
export const layerOutput = (built: Context.Context<never>): ReadonlyMap<string, unknown> =>
  Context.omit(Layer.CurrentMemoMap)(built).unsafeMap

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

export const add = (context: Context.Context<never>, key: string, service: unknown): Context.Context<never> =>
  Context.unsafeMake(new Map(context.unsafeMap).set(key, service))

export const omit = (context: Context.Context<never>, key: string): Context.Context<never> =>
  Context.omit(makeTag<unknown, unknown>(key))(context)

/** `context` with `services` on top. */
export const extend = (
  context: Context.Context<never>,
  services: ReadonlyMap<string, unknown>,
): Context.Context<never> => (services.size > 0 ? Context.merge(context, makeContext(services)) : context)

type AnyRef = Three.FiberRef.FiberRef<unknown>

/** What a layer sets on its fiber and not in a context, as `Logger.replace` does. */
export interface Locals {
  readonly refs: ReadonlyArray<readonly [AnyRef, before: unknown, after: unknown]>
  readonly flags: Three.RuntimeFlagsPatch.RuntimeFlagsPatch
}

const patched = (
  refs: Three.FiberRefs.FiberRefs,
  locals: ReadonlyArray<Locals>,
): Array<[AnyRef, unknown]> => {
  const values = new Map<AnyRef, unknown>()
  for (const [ref, before, after] of locals.flatMap((each) => each.refs)) {
    const current = values.has(ref) ? values.get(ref) : Three.FiberRefs.getOrDefault(refs, ref)
    // Effect does not declare how a `FiberRef` merges changes, though its public `FiberRefsPatch` relies on it.
    const differ = ref as unknown as {
      diff(a: unknown, b: unknown): unknown
      patch(p: unknown): (a: unknown) => unknown
    }
    values.set(ref, differ.patch(differ.diff(before, after))(current))
  }
  return [...values]
}

const flagsOf = (locals: ReadonlyArray<Locals>): Three.RuntimeFlagsPatch.RuntimeFlagsPatch =>
  locals.reduce(
    (all, { flags }) => Three.RuntimeFlagsPatch.andThen(all, flags),
    Three.RuntimeFlagsPatch.empty,
  )

export const setLocals = (locals: ReadonlyArray<Locals>): Effect.Effect<void> =>
  locals.length === 0
    ? Effect.void
    : Effect.flatMap(Effect.getFiberRefs, (refs) =>
        Effect.andThen(
          Effect.forEach(patched(refs, locals), ([ref, value]) => Three.FiberRef.set(ref, value)),
          Effect.patchRuntimeFlags(flagsOf(locals)),
        ),
      )

/**
 * Takes back the config, clock and tracer that `locals` set, in that order, if they still hold. Their own finalizers
 * should, but Effect loses that change for some timings of a `Layer.merge`, and a wiring's are not the hand wiring's.
 */
export const unsetLocals = (locals: ReadonlyArray<Locals>): Effect.Effect<void> =>
  Three.FiberRef.update(Three.DefaultServices.currentServices, (current) => {
    const services = new Map(current.unsafeMap)
    for (const [ref, before, after] of locals.flatMap(({ refs }) => refs).toReversed()) {
      if (ref !== Three.DefaultServices.currentServices) continue
      // That reference holds a context.
      const [old, set] = [before, after] as [Context.Context<never>, Context.Context<never>]
      for (const [key, service] of old.unsafeMap)
        if (services.get(key) === set.unsafeMap.get(key)) services.set(key, service)
    }
    const isSame = [...services].every(([key, service]) => current.unsafeMap.get(key) === service)
    return isSame ? current : Context.unsafeMake(services)
  })

export const withLocals = <A, E>(
  effect: Effect.Effect<A, E>,
  locals: ReadonlyArray<Locals>,
): Effect.Effect<A, E> =>
  locals.length === 0
    ? effect
    : Effect.flatMap(Effect.getFiberRefs, (refs) =>
        patched(refs, locals).reduce(
          (inner, [ref, value]) => Effect.locally(inner, ref, value),
          Effect.withRuntimeFlagsPatch(effect, flagsOf(locals)),
        ),
      )

const changedIn = (before: Three.FiberRefs.FiberRefs, after: Three.FiberRefs.FiberRefs): Locals["refs"] =>
  [...new Set([...before.locals.keys(), ...after.locals.keys()])]
    .map(
      (ref) =>
        [ref, Three.FiberRefs.getOrDefault(before, ref), Three.FiberRefs.getOrDefault(after, ref)] as const,
    )
    .filter(([, old, value]) => old !== value)

const localsBetween = (before: Captured, after: Captured): Locals | undefined => {
  const refs = changedIn(before.fiberRefs, after.fiberRefs)
  const flags = Three.RuntimeFlags.diff(before.runtimeFlags, after.runtimeFlags)
  return refs.length > 0 || !Three.RuntimeFlagsPatch.isEmpty(flags) ? { refs, flags } : undefined
}

/**
 * Runs the finalizers that other fibers have added. Each would leave the caller with that fiber's history of
 * `FiberRef`s, so one that opens many lifetimes would keep them all. This keeps only the values that changed.
 */
export const releasing = (effect: Effect.Effect<void>): Effect.Effect<void> =>
  Effect.flatMap(Effect.getFiberRefs, (before) =>
    Effect.ensuring(
      effect,
      Effect.updateFiberRefs((fiberId, after) =>
        changedIn(before, after).reduce(
          (refs, [fiberRef, , value]) => Three.FiberRefs.updateAs(refs, { fiberId, fiberRef, value }),
          before,
        ),
      ),
    ),
  )

/** Which of the config, logger, clock and tracer a layer has set. */
export const settingsIn = (
  _services: ReadonlyMap<string, unknown>,
  locals: Locals | undefined,
): Array<string> =>
  (locals?.refs ?? []).flatMap(([ref, before, after]) => {
    if (ref === Three.FiberRef.currentLoggers) return "logger"
    if (ref !== Three.DefaultServices.currentServices) return []
    // That reference holds a context.
    const [old, now] = [before, after] as [Context.Context<never>, Context.Context<never>]
    return Object.entries({
      config: ConfigProvider.ConfigProvider,
      clock: Clock.Clock,
      tracer: Tracer.Tracer,
    })
      .filter(([, { key }]) => old.unsafeMap.get(key) !== now.unsafeMap.get(key))
      .map(([name]) => name)
  })

/** All that a fiber runs in, kept so that work can be started there later. */
export type Captured = Runtime.Runtime<never>

export const capture: Effect.Effect<Captured> = /* @__PURE__ */ Effect.runtime()

/** The context of the fiber that is running now. */
export const currentContext = (): Context.Context<never> => {
  const fiber = Fiber.getCurrentFiber()
  return fiber._tag === "Some" ? fiber.value.currentContext : Context.empty()
}

/** All that a layer could read if the running fiber built it: the services, and the config among them. */
export const currentInputs = (): ReadonlyMap<string, unknown> => {
  const fiber = Fiber.getCurrentFiber()
  if (fiber._tag === "None") return new Map()
  const defaults = Three.FiberRefs.getOrDefault(
    fiber.value.getFiberRefs(),
    Three.DefaultServices.currentServices,
  )
  const config = Context.pick(ConfigProvider.ConfigProvider)(defaults)
  return servicesOf(Context.merge(fiber.value.currentContext, config))
}

/** Starts a fiber at once, from plain code. `done` is called once; the fiber may stay, for the children that it forked. */
export type Fork = (
  effect: Effect.Effect<unknown, unknown>,
  context: Context.Context<never>,
  locals: ReadonlyArray<Locals>,
  done: (exit: Exit.Exit<unknown, unknown>, locals: Locals | undefined) => void,
) => Running

/**
 * Hands `use` a way to fork, and the context: those of `from`, or else the caller's. What such a fiber forks in turn
 * belongs to the caller, as it would by hand. With `from`, the new fiber owns its forks, so they outlive the caller.
 */
export const withFork = <A, E>(
  from: Captured | undefined,
  use: (fork: Fork, context: Context.Context<never>) => Effect.Effect<A, E>,
): Effect.Effect<A, E> =>
  from
    ? withFiber((fiber) => use(forkFrom(from, fiber.currentScheduler, undefined), from.context))
    : Effect.transplant((graft) =>
        Effect.flatMap(capture, (caller) =>
          withFiber((fiber) => use(forkFrom(caller, fiber.currentScheduler, graft), caller.context)),
        ),
      )

/** From `Effect.transplant`. It makes the forks of `effect` children of the caller's fiber. */
type Graft = (effect: Effect.Effect<void>) => Effect.Effect<void>

const forkFrom =
  (runtime: Captured, scheduler: Three.Scheduler.Scheduler, graft: Graft | undefined): Fork =>
  (effect, context, locals, done) => {
    let result: Exit.Exit<unknown, unknown> | undefined
    let set: Locals | undefined
    let hasEnded = false
    const end = (exit: Exit.Exit<unknown, unknown>): void => {
      if (hasEnded) return
      hasEnded = true
      done(exit, set)
    }
    const watched = Effect.flatMap(Effect.zipRight(setLocals(locals), capture), (before) =>
      Effect.zipWith(Effect.exit(effect), capture, (exit, after) => {
        set = localsBetween(before, after)
        result = exit
      }),
    )
    const whole = graft ? graft(watched) : Effect.flatMap(watched, () => outliveChildren(() => end(result!)))
    const fiber = Runtime.runFork(Runtime.make({ ...runtime, context }))(Effect.interruptible(whole), {
      immediate: true,
      scheduler,
    })
    fiber.addObserver((exit) => end(result ?? exit))
    return fiber
  }

/** Waits for the children of the running fiber. If it has any, it calls `beforeWaiting` first. */
const outliveChildren = (beforeWaiting: () => void): Effect.Effect<void> =>
  Effect.flatMap(withFiber(Fiber.children), (children) => {
    if (children.length === 0) return Effect.void
    beforeWaiting()
    return Effect.zipRight(Effect.forEach(children, Fiber.await), outliveChildren(beforeWaiting))
  })

export const withFiber = <A, E, R>(use: (fiber: Running) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiberRuntime<A, E, R>(use)

export const interrupt = (fiber: Running): void => fiber.unsafeInterruptAsFork(fiber.id())

export const callback = (
  register: (resume: (result: Effect.Effect<void>) => void) => void,
): Effect.Effect<void> => Effect.async(register)

export const makeDeferred = <A, E>(): Deferred.Deferred<A, E> => Deferred.unsafeMake(Three.FiberId.none)

/** Completes `deferred` from plain code. */
export const settle = <A, E>(deferred: Deferred.Deferred<A, E>, exit: Exit.Exit<A, E>): void =>
  Deferred.unsafeDone(deferred, exit)

export const timeOn = (clock: Clock.Clock): number => clock.unsafeCurrentTimeMillis()

export const combine = <E>(first: Cause.Cause<E>, second: Cause.Cause<E>): Cause.Cause<E> =>
  Cause.sequential(first, second)

/** Under this key a report looks for the span that an error was raised in. */
const SpanKey = Symbol.for("effect/SpanAnnotation")

/** The causes that `blame` has seen. One that leaves a wiring within a wiring keeps the lines of the inner one. */
const blamed = /* @__PURE__ */ new WeakSet<object>()

/**
 * Fails with `cause`, and with `lines` in its report. Effect 3 prints the spans that an error was raised in.
 * These are made by its built-in tracer, so that the application's never exports them. Failing inside them would put
 * a proxy in the error's place, so the error gets the span as a hidden property.
 */
export const blame = <E>(cause: Cause.Cause<E>, lines: ReadonlyArray<string>): Effect.Effect<never, E> => {
  if (blamed.has(cause)) return Effect.failCause(cause)
  blamed.add(cause)
  const innermost = lines.reduce(
    (inner, line) =>
      Effect.withTracer(
        Effect.withSpan(inner, line, { captureStackTrace: false }),
        Context.get(Three.DefaultServices.liveServices, Tracer.Tracer),
      ),
    Effect.option(Effect.currentSpan),
  )
  return Effect.flatMap(innermost, (span) => {
    const property = { value: Three.Option.getOrUndefined(span), configurable: true }
    // An error that was raised in a span of the application's is a proxy already, and keeps that span.
    for (const error of errorsIn(cause))
      if (Three.Predicate.isObject(error) && Cause.originalError(error) === error)
        Reflect.defineProperty(error, SpanKey, property)
    return Effect.failCause(cause)
  })
}

/** The key of the service that `cause` did not find, if that is what it is. Effect 3 tells only by its message. */
export const unmetIn = (cause: Cause.Cause<unknown>): string | undefined => {
  const defect = !Cause.isFailure(cause) && Cause.squash(cause)
  return defect instanceof Error && defect.constructor === Error
    ? /^Service not found: (.+?)( \(defined.*)?$/.exec(defect.message)?.[1]
    : undefined
}

/** The errors and the defects in `cause`. */
export const errorsIn = (cause: Cause.Cause<unknown>): Array<unknown> => [
  ...Cause.failures(cause),
  ...Cause.defects(cause),
]

/** One config error that says what all of `errors` do. */
export const allConfigErrors = (errors: ReadonlyArray<ConfigError>): ConfigError =>
  errors.every(Three.ConfigError.isConfigError)
    ? errors.reduce((all, error) => Three.ConfigError.And(all, error))
    : joinErrors(errors)

export const overCapacity = (message: string): CapacityError => new Cause.ExceededCapacityException(message)

export const toMillis = (input: DurationInput): number => Duration.toMillis(input)

export const isInterruption = (cause: Cause.Cause<unknown>): boolean => Cause.isInterruptedOnly(cause)

export const yieldNow: Effect.Effect<void> = /* @__PURE__ */ Effect.yieldNow()

/** Lets the caller's new forks run, and the forks that those make at once. */
export const letForksStart: Effect.Effect<void> = /* @__PURE__ */ Effect.zipRight(yieldNow, yieldNow)

export const isDuration = (input: DurationInput): boolean => Duration.decodeUnknown(input)._tag === "Some"

export const hasFailure = (cause: Cause.Cause<unknown>): boolean => Cause.isFailure(cause)

export const hasExited = (fiber: Running): boolean => fiber.unsafePoll() !== null

// Only a reference is ever passed, and a lookup gives its default.
export const defaultOf = (reference: { readonly key: string }): unknown =>
  Context.get(Context.empty(), reference as never)
