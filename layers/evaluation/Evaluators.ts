import { Keyed } from "effect-wiring"
import { type Activity, type Kind, kinds, type NewActivity } from "../activities/Activity.ts"

export type Evaluator = (activity: NewActivity) => Pick<Activity, "pace" | "points">

export const Evaluators: Keyed.Keyed<"Evaluators", Record<Kind, Evaluator>> = Keyed.make<
  Record<Kind, Evaluator>
>()("Evaluators", kinds)

/** Minutes as a stopwatch shows them: 5.5 gives "5:30". */
export const stopwatch = (minutes: number): string => {
  const seconds = Math.round(minutes * 60)
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`
}
