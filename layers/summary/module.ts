import { Module, Wiring } from "effect-wiring"
import { JobLifetime, WeeklySummary } from "./weekly.ts"

export const Summary = Module.make("Summary", { wiring: Wiring.make(JobLifetime.provider, WeeklySummary) })
