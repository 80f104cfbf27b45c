import type * as Cause from "effect/Cause"
import * as Data from "effect/Data"
import { CurrentKey } from "./environment.ts"
import { labelOf, type Node } from "./node.ts"

/** One thing wrong with a wiring, as the planner finds it. */
export interface Fault {
  readonly kind: "missing" | "duplicate" | "cycle" | "order" | "override" | "environment" | "captive"
  /** The sentence that the type checker gives for the same fault. */
  readonly message: string
  /** The keys of the services that it is about. */
  readonly services: ReadonlyArray<string>
}

/** The class that `Data.TaggedError(tag)<Fields>` gives, written out so that declarations can name it. */
export type ErrorClass<Tag extends string, Fields> = new (
  fields: Fields,
) => Cause.YieldableError & { readonly _tag: Tag } & Readonly<Fields>

// `Data.TaggedError` returns a class that is generic in its fields, which a variable cannot instantiate.
export const errorClass = <Tag extends string, Fields>(tag: Tag): ErrorClass<Tag, Fields> =>
  Data.TaggedError(tag) as unknown as ErrorClass<Tag, Fields>

const Base: ErrorClass<"WiringError", { readonly message: string; readonly faults: ReadonlyArray<Fault> }> =
  errorClass("WiringError")

/** A faulty wiring that got past the type checker, from JavaScript or through a cast. It is a defect. */
export class WiringError extends Base {}

const TimeoutBase: ErrorClass<
  "StartTimeout",
  {
    readonly message: string
    readonly starting: ReadonlyArray<string>
    readonly waiting: ReadonlyArray<string>
  }
> = errorClass("StartTimeout")

/** The start took longer than `startTimeout`. It names what was still `starting`, and what was `waiting` for that. */
export class StartTimeout extends TimeoutBase {}

/** The error for `faults`, found in `environment` if there is one. */
export const wiringError = (faults: ReadonlyArray<Fault>, environment?: string): WiringError =>
  new WiringError({
    faults,
    message: faults
      .map(({ kind, message }) =>
        environment && kind !== "environment" ? `${environment}: ${message}` : message,
      )
      .join("\n"),
  })

export const fault = (kind: Fault["kind"], message: string, ...services: Array<string>): Fault => ({
  kind,
  message,
  services,
})

export const missing = (key: string, consumer: string, where = ""): Fault =>
  fault(
    "missing",
    key === CurrentKey
      ? `${consumer} needs Environment.Current, which Wiring.toLayer does not provide; test an environment with Environment.toLayer(environments, { name })`
      : `${key} has no provider; ${consumer} needs it${where}`,
    key,
  )

/** Where a sentence applies, unless that is the application. */
export const inLifetime = (lifetime: string): string =>
  lifetime === "application" ? "" : ` (in ${lifetime})`

export const notExposed = (key: string, module: string): Fault =>
  fault("missing", `${key} has no provider; the module ${module} exposes it`, key)

export const wrongEnvironment = (node: Node, environment: string): Fault =>
  fault(
    "environment",
    `${node.name ?? labelOf(node)} is for ${node.only?.join(" and ")} only, but ${environment} lists it`,
    ...node.provides,
  )

export const plainMember = (key: string): Fault =>
  fault(
    "missing",
    `${key} is a collection's member, which cannot come from a plain layer; declare it with Provider.fromLayer`,
    key,
  )

/** `Wiring.override` refuses to replace a plain layer, so the `cure` for one is `Wiring.swap`. */
export const duplicate = (
  key: string,
  names: ReadonlyArray<string | undefined> = [],
  where = "",
  cure: "override" | "swap" = "override",
): Fault => {
  const listed = names.some(Boolean) ? ` (${names.map((name) => name ?? "unnamed").join(", ")})` : ""
  return fault(
    "duplicate",
    `${key} has more than one provider; remove one, or use Wiring.${cure}${listed}${where}`,
    key,
  )
}

export const plainDuplicate = (key: string): Fault => duplicate(key, [], "", "swap")

export const defaultAgainstPlain = (key: string): Fault =>
  fault(
    "duplicate",
    `${key} has a default, which cannot give way to a plain layer; declare that with Provider.fromLayer`,
    key,
  )

export const givenTwice = (key: string, where: string): Fault =>
  fault(
    "duplicate",
    `${key} is given twice${where}; give each value a tag of its own with Qualifier.make`,
    key,
  )

/** `through` is the service that the consumer asked for, if that has a provider which waits for `key`. */
export const outOfOrder = (consumer: string, key: string, through?: string): Fault =>
  fault(
    "order",
    `${consumer} needs ${key}, which is listed after it or has no provider${through ? ` (needed through ${through})` : ""}`,
    key,
  )

// A cycle may have more members than a call can take arguments.
export const cycleOf = (keys: ReadonlyArray<string>): Fault => ({
  ...fault("cycle", `cycle: ${[...keys, keys[0]].join(" -> ")}`),
  services: keys,
})

export const ambientWithNeeds = (key: string): Fault =>
  fault(
    "order",
    `${key} is needed by a plain layer that is made ambient; declare the layer with Provider.fromLayer`,
    key,
  )

export const notInLayer = (key: string): Fault =>
  fault("missing", `${key} is in \`provides\`, but is not provided by the layer`, key)

export const notInMock = (key: string): Fault =>
  fault(
    "missing",
    `${key} is provided by the swapped layer, but not by its mock; add it to the mock with Layer.merge`,
    key,
  )

export const nothingOverridden = (key: string): Fault =>
  fault("override", `${key} is overridden, but the wiring does not provide it`, key)

/** As `nothingOverridden`, where the wiring lists plain layers. Only the compiler knows what those provide. */
export const nothingDeclared = (key: string): Fault =>
  fault(
    "override",
    `${key} is overridden, but no declared provider has it; if it comes from a plain layer, use Wiring.swap`,
    key,
  )

export const overrideWithNeeds = (key: string): Fault =>
  fault(
    "override",
    `an override is a plain layer with needs of its own (${key}); declare it with Provider.fromLayer, or use Wiring.swap`,
    key,
  )

export const strayMember = (key: string, collection: string): Fault =>
  fault(
    "missing",
    `${key} is listed beside a finished ${collection}, which cannot gather it; list the collection's provider in the same wiring`,
    key,
  )

/** `keys` are the services of the real layer, if it is a provider. */
export const nothingSwapped = (keys: ReadonlyArray<string>): Fault =>
  fault(
    "override",
    `${keys.length > 0 ? `the provider of ${keys.join(", ")}` : "a layer"} is swapped, but the start did not use it; pass the very layer that the application uses, or add { later: true } if it is built after the start`,
    ...keys,
  )

export const mockInCycle = (): Fault =>
  fault(
    "cycle",
    "a mock is built on a layer that seals the real one, and that the application uses too; build the mock on the real layer itself, or on Layer.fresh of that layer",
  )
