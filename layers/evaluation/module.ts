import { Module, Wiring } from "effect-wiring"
import { Cycling } from "./cycling.ts"
import { Evaluators } from "./Evaluators.ts"
import { Running } from "./running.ts"
import { Swimming } from "./swimming.ts"

export const Evaluation = Module.make("Evaluation", {
  wiring: Wiring.make(
    // An evaluator for each kind of activity.
    Evaluators.provider,
    Running,
    Swimming,
    Cycling,
  ),
})
