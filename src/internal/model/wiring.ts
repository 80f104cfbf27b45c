/** A wiring at run time. */
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { pipeArguments } from "effect/Pipeable"
import { refusingAsLayer } from "../adapter/memo/effect.ts"
import { typed } from "./cast.ts"
import { type AnyTag, describeValue, nodeOf } from "./node.ts"

export const WiringId = "~effect-wiring/Wiring"

/** A list of entries. */
export interface Wiring {
  readonly entries: ReadonlyArray<unknown>
  /** A module, an override and a swap each bring the planner's code that flattens them. */
  readonly expand?: (wiring: Wiring, flattening: never) => unknown
  readonly module?: { readonly name: string; readonly exposes: ReadonlyArray<AnyTag> | undefined }
}

export const wiringOf = (entry: unknown): Wiring | undefined =>
  typed<{ readonly [WiringId]?: Wiring } | undefined>(entry)?.[WiringId]

const notALayer = (): never => {
  throw new TypeError("A wiring is not a layer; make one of it with Wiring.toLayer")
}

const prototype = /* @__PURE__ */ (() => ({
  pipe(): unknown {
    return pipeArguments(this, arguments)
  },
  // Only JavaScript gets here.
  ...refusingAsLayer(notALayer),
}))()

/** The value that users hold. Its type is whatever the caller declares. */
export const toWiring = <W>(wiring: Wiring): W => typed({ __proto__: prototype, [WiringId]: wiring })

/** A layer counts as a wiring of that one layer. Any other value is given back as it is. */
export const asWiring = (value: unknown): unknown =>
  Layer.isLayer(value) ? toWiring({ entries: [value] }) : value

export const isEntry = (value: unknown): boolean =>
  !!nodeOf(value) || !!wiringOf(value) || Layer.isLayer(value)

/** Throws unless every entry can be listed in a wiring, while the caller is still on the stack. */
export const checkEntries = (entries: ReadonlyArray<unknown>): ReadonlyArray<unknown> => {
  const index = entries.findIndex((entry) => !isEntry(entry))
  if (index < 0) return entries
  throw new TypeError(
    `Expected a provider, a layer or a wiring at index ${index}, got ${describeEntry(entries[index])}`,
  )
}

const describeEntry = (entry: unknown): string => {
  if (entry === false) return "false; write `flag ? entry : Wiring.make()`"
  if (Object(entry) !== entry) return describeValue(entry)
  if (entry instanceof Promise) return "a promise; await it first"
  if (Array.isArray(entry)) return "an array; spread it"
  const { key } = typed<{ key?: unknown }>(entry)
  if (typeof key === "string")
    return nodeOf(Reflect.get(Object(entry), "provider")) || wiringOf(Reflect.get(Object(entry), "provider"))
      ? `the tag of ${key}; list its .provider`
      : `the tag of ${key}; list a layer or provider of it`
  if (Effect.isEffect(entry)) return "an Effect; make a provider of it with Provider.make"
  return typeof entry === "function" ? "a function; call it, and list what it returns" : describeValue(entry)
}
