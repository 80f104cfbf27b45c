import type { AnyWiring, Entry } from "../internal/check/entries.ts"
import type { Environments } from "../internal/features/environment.ts"
import { CurrentKey, EnvironmentsId } from "../internal/model/environment.ts"
import { type AnyTag, describeValue, keyOf } from "../internal/model/node.ts"
import { asWiring, wiringOf } from "../internal/model/wiring.ts"
import { plan } from "../internal/plan/plan.ts"
import type { Identities } from "./builder/graphBuilder.ts"
import type { Inspection } from "./builder/inspection.ts"
import { inspectWiring } from "./builder/inspectWiring.ts"
import type { Graph } from "./model.ts"
import { noSource, type SourceLookup } from "./source/lookup.ts"
import { environmentNamed } from "./suggest.ts"

/** What `graph` takes beside the wiring. A service is given as its tag or as its key. */
export interface GraphOptions {
  /** Of a set of environments, the only one to read. For a single wiring, the environment to check it as. */
  readonly environment?: string | undefined
  /** As in `Wiring.toLayer`. What they do not need is marked as unused. */
  readonly roots?: ReadonlyArray<AnyTag | string> | undefined
  /** As in `Wiring.toLayer`: the services that are left to the outside, and so are not missing. */
  readonly needs?: ReadonlyArray<AnyTag | string> | undefined
}

export const isWiring = (value: unknown): value is AnyWiring => wiringOf(value) !== undefined

export const isEnvironments = (value: unknown): value is Environments =>
  Reflect.get(Object(value), EnvironmentsId) === EnvironmentsId

export const toKey = (service: AnyTag | string): string =>
  typeof service === "string" ? service : keyOf(service)

export const toTag = (service: AnyTag | string): AnyTag => {
  const key = toKey(service)
  return typeof service === "string" ? { key } : service
}

/**
 * Reads a wiring, or every one of a set of environments, as plain data. It builds nothing, and takes faulty wirings too.
 * A layer counts as a wiring of that one layer.
 */
export const graph = (source: Entry | Environments<unknown, unknown>, options: GraphOptions = {}): Graph => ({
  wirings: inspect(source, options, noSource, new Map()).map((inspection) => inspection.graph),
})

/** Does what `graph` does, but adds what the source says and keeps the details that `check` needs. */
export const inspect = (
  given: Entry | Environments<unknown, unknown>,
  options: GraphOptions,
  lookup: SourceLookup,
  identities: Identities,
): Array<Inspection> => {
  const source = asWiring(given)
  const roots = options.roots?.map(toTag)
  const outside = [...(options.needs?.map(toTag) ?? []), ...(isEnvironments(source) ? source.needs : [])]
  const read = (wiring: AnyWiring, environment: string | undefined, hasCurrent: boolean): Inspection => {
    const needs = hasCurrent ? [...outside, { key: CurrentKey }] : outside
    return inspectWiring(wiring, { roots, needs, environment }, lookup, identities)
  }

  // A wiring on its own may be that of an environment, which has `Environment.Current` without listing it.
  if (isWiring(source)) return [read(source, options.environment, !listsCurrent(source))]
  if (!isEnvironments(source)) {
    throw new TypeError(`Expected a wiring, a layer or a set of environments, got ${describeValue(source)}`)
  }
  const all = Object.keys(source.wirings)
  const names = options.environment === undefined ? all : [environmentNamed(all, options.environment)]
  return names.map((name) => read(source.wirings[name]!, name, true))
}

const listsCurrent = (wiring: AnyWiring): boolean =>
  plan([wiring], {}).plan.root.slots.get(CurrentKey)?.step !== undefined
