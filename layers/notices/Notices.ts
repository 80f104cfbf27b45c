import { Keyed, Provider } from "effect-wiring"
import type { Activity } from "../activities/Activity.ts"

type Wordings = Record<"short" | "long", (activity: Activity) => string>

export type NoticeLength = keyof Wordings

export const Notices: Keyed.Keyed<"Notices", Wordings> = Keyed.make<Wordings>()("Notices", ["short", "long"])

export const ShortNotice = Provider.value(
  Notices.at("short"),
  ({ distanceKm, points }) => `${distanceKm} km, ${points} points.`,
).pipe(Provider.named("ShortNotice"))

export const LongNotice = Provider.value(
  Notices.at("long"),
  ({ kind, distanceKm, minutes, pace, points }) =>
    `You logged ${distanceKm} km of ${kind} in ${minutes} minutes, at ${pace}. That earns ${points} points.`,
).pipe(Provider.named("LongNotice"))
