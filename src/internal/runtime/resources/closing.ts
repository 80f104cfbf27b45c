/** Helpers for closing scopes. `oneByOne` and `sideBySide` close every item, even when some finalizers fail. */
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import * as Adapter from "../../adapter/effect.ts"
import { typed } from "../../model/cast.ts"
import { none } from "../../model/node.ts"

/** Keeps `item` in `set` for as long as `scope` is open, and then runs `after`. */
export const addUntilClosed = <A>(
  set: Set<A>,
  item: A,
  scope: Scope.Scope,
  after: Effect.Effect<void>,
): Effect.Effect<void> => {
  const remove = Effect.suspend(() => {
    set.delete(item)
    return after
  })
  const add = Effect.sync(() => set.add(item))
  return Effect.uninterruptible(Effect.andThen(add, Scope.addFinalizer(scope, remove)))
}

const combined = (failed: Cause.Cause<never> | undefined, cause: Cause.Cause<never>): Cause.Cause<never> =>
  failed ? Adapter.combine(failed, cause) : cause

/** Runs `close` on every item in turn, and only then fails with whatever went wrong. */
export const oneByOne = <A>(
  items: ReadonlyArray<A>,
  close: (item: A) => Effect.Effect<void>,
): Effect.Effect<void> => {
  const from = (index: number, failed?: Cause.Cause<never>): Effect.Effect<void> =>
    index < items.length
      ? Effect.matchCauseEffect(close(items[index]!), {
          onSuccess: () => from(index + 1, failed),
          onFailure: (cause) => from(index + 1, combined(failed, cause)),
        })
      : failed
        ? Effect.failCause(failed)
        : Effect.void
  return Effect.suspend(() => from(0))
}

/** Like `oneByOne`, but each item is closed as soon as all that it is `waiting` for have been. */
export const sideBySide = <A>(
  items: ReadonlyArray<A>,
  waiting: ReadonlyMap<A, ReadonlySet<A>>,
  close: (item: A) => Effect.Effect<void>,
): Effect.Effect<void> =>
  Adapter.withFork(undefined, (fork, context) =>
    Adapter.callback((resume) => {
      const pending = new Map<A, number>()
      for (const next of waiting.values())
        for (const item of next) pending.set(item, (pending.get(item) ?? 0) + 1)
      const ready = items.filter((item) => !pending.has(item))
      const set: Array<Adapter.Locals> = []
      let next = 0
      let closed = 0
      let busy = false
      let failed: Cause.Cause<never> | undefined
      // A release that ends at once adds to `ready` from inside the loop, so the stack stays flat.
      const proceed = (): void => {
        if (busy) return
        busy = true
        while (next < ready.length) {
          const item = ready[next++]!
          fork(Effect.uninterruptible(close(item)), context, none, (exit, locals) => {
            closed++
            if (locals) set.push(locals)
            if (exit._tag === "Failure") failed = combined(failed, typed(exit.cause))
            for (const each of waiting.get(item) ?? none) {
              pending.set(each, pending.get(each)! - 1)
              if (pending.get(each) === 0) ready.push(each)
            }
            proceed()
          })
        }
        busy = false
        if (closed === items.length)
          resume(Effect.andThen(Adapter.setLocals(set), failed ? Exit.failCause(failed) : Exit.void))
      }
      proceed()
    }),
  )
