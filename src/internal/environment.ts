import type { AnyWiring } from "./check/entries.ts"

export const EnvironmentsId = "~effect-wiring/Environments"

export const CurrentKey = "effect-wiring/Environment"

/** A set of named wirings, each of which is closed and has been checked. */
export interface Environments<out Wirings = Readonly<Record<string, AnyWiring>>> {
  readonly [EnvironmentsId]: typeof EnvironmentsId
  readonly wirings: Wirings
}
