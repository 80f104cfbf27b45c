import * as Cause from "effect/Cause"
import * as Data from "effect/Data"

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
  fault("missing", `${key} has no provider; ${consumer} needs it${where}`, key)

export const duplicate = (key: string, names: ReadonlyArray<string | undefined> = []): Fault => {
  const listed = names.some(Boolean) ? ` (${names.map((name) => name ?? "unnamed").join(", ")})` : ""
  return fault(
    "duplicate",
    `${key} has more than one provider; remove one, or use Wiring.override${listed}`,
    key,
  )
}

export const outOfOrder = (consumer: string, key: string): Fault =>
  fault("order", `${consumer} needs ${key}, which is listed after it or has no provider`, key)

export const nothingOverridden = (key: string): Fault =>
  fault("override", `${key} is overridden, but the wiring does not provide it`, key)

export const overrideWithNeeds = (key: string): Fault =>
  fault(
    "override",
    `an override is a plain layer with needs of its own (${key}); declare it with Provider.fromLayer, or use Wiring.swap`,
    key,
  )

/** The need that a plain layer failed on. Its message is the one form that Effect 3 and 4 have in common. */
export const unmetIn = (cause: Cause.Cause<unknown>): string | undefined => {
  const defect = Cause.squash(cause)
  return defect instanceof Error
    ? /^Service not found: (.+?)( \(defined.*)?$/.exec(defect.message)?.[1]
    : undefined
}
