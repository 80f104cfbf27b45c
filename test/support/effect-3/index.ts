/**
 * Effect 3 under the names of Effect 4, so that one copy of a test runs on both. `vitest.config.ts` says which
 * files get it in place of `effect`. It only renames: what the two versions do differently stays different.
 */
import * as Three from "effect"

export * from "effect"

type AnyEffect = Three.Effect.Effect<unknown, unknown, unknown>

type AnyTag = Three.Context.Tag<unknown, unknown>

const methodsOfTags = {
  use(this: AnyTag, use: (service: unknown) => AnyEffect) {
    return Three.Effect.flatMap(this, use)
  },
  useSync(this: AnyTag, use: (service: unknown) => unknown) {
    return Three.Effect.map(this, use)
  },
}

// On the prototype of all tags, so that the ones that the library makes have them too. They are not
// enumerable, since `Effect.Tag` copies that prototype over a `use` of its own.
for (const [name, value] of Object.entries(methodsOfTags))
  Object.defineProperty(Object.getPrototypeOf(Three.Context.GenericTag("")), name, { value, writable: true })

export const Context = {
  ...Three.Context,
  Service: (key?: string) =>
    key === undefined ? (name: string) => Three.Context.Tag(name)() : Three.Context.GenericTag(key),
  Reference: (key: string, options: { defaultValue: () => unknown }) =>
    Object.assign(Three.Context.Reference()(key, options), methodsOfTags),
}

const forking =
  (fork: (effect: AnyEffect) => AnyEffect) => (effect: AnyEffect, options?: { startImmediately?: boolean }) =>
    options?.startImmediately ? Three.Effect.zipLeft(fork(effect), Three.Effect.yieldNow()) : fork(effect)

export const Effect = {
  ...Three.Effect,
  acquireDisposable: (acquire: Three.Effect.Effect<AsyncDisposable, unknown>) =>
    Three.Effect.acquireRelease(acquire, (held) => Three.Effect.promise(() => held[Symbol.asyncDispose]())),
  // Effect 3 would call a tag that is a class, where Effect 4 runs it.
  andThen: Three.Function.dual(2, (self: AnyEffect, next: unknown) =>
    Three.Effect.andThen(self, Three.Effect.isEffect(next) ? () => next : next),
  ),
  catch: Three.Effect.catchAll,
  catchCause: Three.Effect.catchAllCause,
  forkChild: forking(Three.Effect.fork),
  forkDetach: forking(Three.Effect.forkDaemon),
  provideContext: Three.Effect.provide,
  yieldNow: Three.Effect.yieldNow(),
}

export const Layer = {
  ...Three.Layer,
  catch: Three.Layer.catchAll,
  effect: Three.Layer.scoped,
  effectContext: Three.Layer.scopedContext,
  effectDiscard: Three.Layer.scopedDiscard,
  unwrap: Three.Layer.unwrapScoped,
}

export const Cause = {
  ...Three.Cause,
  ExceededCapacityError: Three.Cause.ExceededCapacityException,
  hasInterrupts: Three.Cause.isInterrupted,
}

export const Exit = { ...Three.Exit, hasInterrupts: Three.Exit.isInterrupted }

export const Config = { ...Three.Config, String: Three.Config.string }

export const ConfigProvider = {
  ...Three.ConfigProvider,
  fromUnknown: Three.ConfigProvider.fromJson,
  layer: Three.Layer.setConfigProvider,
}

export const Latch = {
  makeUnsafe: (open?: boolean) => {
    const latch = Three.Effect.unsafeMakeLatch(open)
    return Object.assign(latch, { openUnsafe: () => latch.unsafeOpen() })
  },
  closeUnsafe: (latch: Three.Effect.Latch) => latch.unsafeClose(),
}

export const Logger = {
  ...Three.Logger,
  consoleJson: Three.Logger.withConsoleLog(Three.Logger.jsonLogger),
  layer: (loggers: ReadonlyArray<Three.Logger.Logger<unknown, unknown>>) =>
    Three.Layer.locallyScoped(Three.FiberRef.currentLoggers, Three.HashSet.fromIterable(loggers)),
}

export const ManagedRuntime = {
  ...Three.ManagedRuntime,
  make: (layer: Three.Layer.Layer<unknown, unknown>) => {
    const runtime = Three.ManagedRuntime.make(layer)
    const context = async () => (await runtime.runtime()).context
    return Object.assign(runtime, { context, [Symbol.asyncDispose]: () => runtime.dispose() })
  },
}

export const Queue = { ...Three.Queue, offerUnsafe: Three.Queue.unsafeOffer }

export const References = {
  CurrentLogAnnotations: Three.Effect.map(Three.Effect.logAnnotations, Object.fromEntries),
}

export const Schema = {
  ...Three.Schema,
  Literals: (literals: ReadonlyArray<string>) => Three.Schema.Literal(...literals),
  decodeUnknownEffect: Three.Schema.decodeUnknown,
}

export const Scope = {
  ...Three.Scope,
  makeUnsafe: () => Three.Effect.runSync(Three.Scope.make()),
  provide: Three.Scope.extend,
}

export const SubscriptionRef = {
  ...Three.SubscriptionRef,
  changes: (self: Three.SubscriptionRef.SubscriptionRef<unknown>) => self.changes,
}
