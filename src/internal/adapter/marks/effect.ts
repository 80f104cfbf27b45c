/** Marks that a fiber hands down to the fibers that it forks. `effect3.ts` has the same exports. */
import type * as Effect from "effect/Effect"
import { add, currentContext, lookup, updateContext } from "../effect.ts"
import { marksKey } from "../settings.ts"

const unmarked = (): ReadonlyArray<object> => []

/** The marks of the fiber that is running now. */
export const currentMarks = (): ReadonlyArray<object> =>
  // Only `withMarks` sets that key.
  lookup(currentContext(), marksKey, unmarked) as ReadonlyArray<object>

export const withMarks = <A, E>(
  effect: Effect.Effect<A, E>,
  marks: ReadonlyArray<object>,
): Effect.Effect<A, E> => updateContext(effect, (context) => add(context, marksKey, marks))
