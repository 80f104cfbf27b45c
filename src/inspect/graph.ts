import { typed } from "../internal/cast.ts"
import type { AnyWiring } from "../internal/check/entries.ts"
import { CurrentKey, type Environments, EnvironmentsId } from "../internal/environment.ts"
import { flatten, treeOf } from "../internal/flatten.ts"
import { type AnyTag, describeValue, keyOf } from "../internal/node.ts"
import { plan } from "../internal/plan.ts"
import type { Graph, WiringGraph } from "./model.ts"
import { servicesOf } from "./services.ts"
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

export const isWiring = (value: unknown): value is AnyWiring => treeOf(value) !== undefined

export const isEnvironments = (value: unknown): value is Environments =>
  typed<Partial<Environments> | undefined>(value)?.[EnvironmentsId] === EnvironmentsId

export const toKey = (service: AnyTag | string): string =>
  typeof service === "string" ? service : keyOf(service)

/** Reads a wiring, or every one of a set of environments, as plain data. It builds nothing, and takes faulty wirings too. */
export const graph = (source: AnyWiring | Environments<unknown>, options: GraphOptions = {}): Graph => {
  const roots = options.roots?.map(toKey)
  const needs = options.needs?.map(toKey) ?? []
  const identities = new Map<unknown, number>()
  const read = (wiring: AnyWiring, environment: string | undefined, hasCurrent: boolean): WiringGraph => {
    const outside = hasCurrent ? [...needs, CurrentKey] : needs
    const planned = plan([wiring], { roots, outside, environment })
    const faults = [...new Map(planned.faults.map((fault) => [fault.message, fault])).values()]
    return { environment, services: servicesOf({ ...planned, faults }, outside, identities), faults }
  }

  // A wiring on its own may be that of an environment, which has `Environment.Current` without listing it.
  if (isWiring(source)) return { wirings: [read(source, options.environment, !listsCurrent(source))] }
  if (!isEnvironments(source)) {
    throw new TypeError(`Expected a wiring or a set of environments, got ${describeValue(source)}`)
  }
  const all = Object.keys(source.wirings)
  const names = options.environment === undefined ? all : [environmentNamed(all, options.environment)]
  return { wirings: names.map((name) => read(source.wirings[name]!, name, true)) }
}

const listsCurrent = (wiring: AnyWiring): boolean =>
  flatten([wiring], { faults: [], built: undefined, unbuilt: new Set() }).some(
    (node) => node.role !== "wrapper" && node.provides.includes(CurrentKey),
  )
