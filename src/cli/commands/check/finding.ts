import type { Place } from "../../../inspect/model.ts"

/** One thing that `check` reports. */
export interface Finding {
  readonly severity: "fault" | "warning"
  readonly message: string
  /** Where to fix it. A finding without a place is about the wiring as a whole. */
  readonly place: Place | undefined
  /** Lines that go under the message: the chain from the root, and other places. */
  readonly details: ReadonlyArray<string>
  readonly environments: ReadonlyArray<string>
}
