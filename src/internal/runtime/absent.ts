import type * as Context from "effect/Context"
import { lookup } from "../adapter/effect.ts"

/** What a lookup gives for a service that is not there. `undefined` is a valid service. */
export const Absent: unique symbol = Symbol()

const absent = (): unknown => Absent

/** The service under `key`, or `Absent`. */
export const find = (context: Context.Context<never>, key: string): unknown => lookup(context, key, absent)
