/** The planner: from a wiring to pure data that says what is built from what. It runs no provider. */
import type { Notes } from "./flatten.ts"
import { Level } from "./level.ts"
import { type AnyTag, makeNode, none } from "./node.ts"
import type { Plan } from "./step.ts"

export interface PlanOptions {
  readonly roots?: ReadonlyArray<string> | undefined
  /** The services left to the outside, or `"any"` for a provider that is used as a bare layer. */
  readonly outside?: ReadonlyArray<string> | "any" | undefined
  /** The tags of `outside`, so that a collection finds the members among them. */
  readonly outsideTags?: ReadonlyArray<AnyTag> | undefined
  readonly environment?: string | undefined
  readonly built?: Notes["built"]
}

/** A plan, with its faults and the plain overrides that must be built before it is final. */
export interface Planned extends Notes {
  readonly plan: Plan
}

export const plan = (entries: ReadonlyArray<unknown>, options: PlanOptions): Planned => {
  const { outside = none, outsideTags, roots, environment, built } = options
  const notes: Notes = { faults: [], built, unbuilt: new Set() }
  const listed = new Set(outside === "any" ? none : outside)
  const level = new Level(entries, undefined, {
    provides: (key) => listed.has(key),
    opaque: outside === "any",
    nodes: outsideTags ? [makeNode("given", outsideTags, () => {})] : none,
    lifetime: "application",
    environment,
    notes,
  })
  return { ...notes, plan: level.plan(roots) }
}
