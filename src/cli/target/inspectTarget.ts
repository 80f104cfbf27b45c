import type { Identities } from "../../inspect/builder/graphBuilder.ts"
import type { Inspection } from "../../inspect/builder/inspection.ts"
import { type GraphOptions, inspect, toKey } from "../../inspect/graph.ts"
import { inspectByHand } from "./inspectByHand.ts"
import type { ResolvedTarget } from "./target.ts"

/** The roots of the command line take the place of those in the source, and its needs add to them. */
export const inspectTarget = (
  target: ResolvedTarget,
  options: GraphOptions,
  identities: Identities,
): Array<Inspection> => {
  const given = { roots: options.roots?.map(toKey), needs: options.needs?.map(toKey) }
  if (target.kind === "by hand") return [inspectByHand(target, given, identities)]
  const { value, boundary, lookup } = target
  const roots = given.roots ?? boundary.roots
  const needs = [...new Set([...(boundary.needs ?? []), ...(given.needs ?? [])])]
  return inspect(value, { environment: options.environment, roots, needs }, lookup, identities)
}
