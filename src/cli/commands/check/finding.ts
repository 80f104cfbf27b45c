import type { Place } from "../../../inspect/model.ts"

/** One thing that `check` reports. */
export interface Finding {
  readonly severity: "fault" | "warning"
  readonly message: string
  /** Where to mend it. Without one, it is about the wiring as a whole. */
  readonly place: Place | undefined
  /** Lines that go under the message: the chain from the root, and other places. */
  readonly details: ReadonlyArray<string>
  readonly environments: ReadonlyArray<string>
}
