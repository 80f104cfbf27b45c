import { Provider } from "effect-wiring"
import { Evaluators } from "./Evaluators.ts"

export const Cycling = Provider.value(Evaluators.at("cycling"), ({ distanceKm, minutes }) => ({
  pace: `${((distanceKm * 60) / minutes).toFixed(1)} km/h`,
  points: Math.round(distanceKm * 3),
})).pipe(Provider.named("Cycling"))
