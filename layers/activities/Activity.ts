import { Schema } from "effect"

export const kinds = [
  // Each kind needs an evaluator in evaluation/module.ts, or the application does not compile.
  "running",
  "swimming",
  "cycling",
] as const

export type Kind = (typeof kinds)[number]

const amount = (maximum: number) => Schema.Finite.check(Schema.isBetween({ minimum: 0.001, maximum }))

/** What a user posts. */
export class NewActivity extends Schema.Opaque<NewActivity>()(
  Schema.Struct({ kind: Schema.Literals(kinds), distanceKm: amount(10_000), minutes: amount(100_000) }),
) {}

/** What is stored. Its kind is any text, so that a release can read what a later one has written. */
export class Activity extends Schema.Opaque<Activity>()(
  Schema.Struct({
    ...NewActivity.fields,
    kind: Schema.String,
    id: Schema.String,
    user: Schema.String,
    at: Schema.Date,
    pace: Schema.String,
    points: Schema.Finite,
  }),
) {}
