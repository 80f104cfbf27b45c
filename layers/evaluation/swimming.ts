import { Provider } from "effect-wiring"
import { Evaluators, stopwatch } from "./Evaluators.ts"

export const Swimming = Provider.value(Evaluators.at("swimming"), ({ distanceKm, minutes }) => ({
  pace: `${stopwatch(minutes / (distanceKm * 10))} per 100 m`,
  points: Math.round(distanceKm * 40),
})).pipe(Provider.named("Swimming"))
