import { Module, Wiring } from "effect-wiring"
import { ActivityRepoTimed } from "./ActivityRepo.ts"
import { ActivityStored } from "./Journal.ts"

/** Storing an activity is timed, and publishes an event. */
export const Activities = Module.make("Activities", {
  wiring: Wiring.make(ActivityRepoTimed, ActivityStored.provider),
})
