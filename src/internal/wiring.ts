import { pipeArguments } from "effect/Pipeable"
import { typed } from "./cast.ts"
import type { Tree } from "./flatten.ts"
import { type AnyTag, keyOf, TreeId } from "./node.ts"
import type { PlanOptions } from "./plan.ts"

/** The wiring of `tree`. Its type is whatever the caller declares. */
export const toWiring = <W>(tree: Tree): W =>
  typed({
    [TreeId]: tree,
    pipe() {
      return pipeArguments(this, arguments)
    },
  })

/** The options that `Wiring.toLayer` and its kin take. */
export interface Boundary {
  readonly roots?: ReadonlyArray<AnyTag> | undefined
  readonly needs?: ReadonlyArray<AnyTag> | undefined
}

export const planOptions = (boundary: Boundary | undefined): PlanOptions => ({
  roots: boundary?.roots?.map(keyOf),
  outside: boundary?.needs?.map(keyOf),
  outsideTags: boundary?.needs,
})
