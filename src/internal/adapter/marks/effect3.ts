/** The twin of `effect.ts`, for Effect 3. It uses a `FiberRef`, since Effect 3 copies a context to add to it. */
import * as Three from "effect"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"

const Marks = /* @__PURE__ */ Three.FiberRef.unsafeMake<ReadonlyArray<object>>([], {
  join: (parent) => parent,
})

/** The marks of the fiber that is running now. */
export const currentMarks = (): ReadonlyArray<object> => {
  const fiber = Fiber.getCurrentFiber()
  return fiber._tag === "Some" ? fiber.value.getFiberRef(Marks) : []
}

export const withMarks = <A, E>(
  effect: Effect.Effect<A, E>,
  marks: ReadonlyArray<object>,
): Effect.Effect<A, E> => Effect.locally(effect, Marks, marks)
