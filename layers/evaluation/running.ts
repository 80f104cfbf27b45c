import { Provider } from "effect-wiring"
import { Evaluators, stopwatch } from "./Evaluators.ts"

export const Running = Provider.value(Evaluators.at("running"), ({ distanceKm, minutes }) => ({
  pace: `${stopwatch(minutes / distanceKm)} per km`,
  points: Math.round(distanceKm * 10),
})).pipe(Provider.named("Running"))
