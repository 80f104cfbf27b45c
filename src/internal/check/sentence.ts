/** How a compile error is worded and raised. */
import type { DeclaredKey } from "../effect.ts"

/** `Id` and nothing else: neither a subtype nor a supertype of it is assignable. */
export interface Exactly<in out Id> {
  readonly exactly: (id: Id) => Id
}

export type Exact<Id> = Id extends unknown ? Exactly<Id> : never

/**
 * What the checker compares services by. `Db` gives `"Db"`. A function-style tag has no literal key, so
 * `HttpClient` gives `Exactly<HttpClient>`.
 */
export type KeyOf<Id> = Id extends string
  ? Id
  : string extends DeclaredKey<Id>
    ? Exactly<Id>
    : DeclaredKey<Id>

/**
 * Joins the parts of a sentence. `["Db", " is odd"]` gives `"Db is odd"`. A service without a literal key
 * cannot go into a string, so `[Exactly<HttpClient>, " is", " odd"]` gives `[HttpClient, " is odd"]`.
 */
export type Say<Parts, Said extends Array<unknown> = [], Text extends string = ""> = Parts extends [
  infer Part,
  ...infer Rest,
]
  ? Part extends string
    ? Say<Rest, Said, `${Text}${Part}`>
    : Say<Rest, [...Said, ...Unless<Text>, Part extends Exactly<infer Id> ? Id : Part]>
  : Said extends []
    ? Text
    : [...Said, ...Unless<Text>]

type Unless<Text> = Text extends "" ? [] : [Text]

/** `[a, b]` and `", "` give `[a, ", ", b]`. */
export type Separated<Parts, By, Done extends Array<unknown> = []> = Parts extends readonly [
  infer Part,
  ...infer Rest,
]
  ? Separated<Rest, By, Done extends [] ? [Part] : [...Done, By, Part]>
  : Done

/**
 * The type of a checked function's `this`: anything when all is well, else the sentences. The compiler then
 * reports at the call, and prints the module's short name where it would print the argument's huge type.
 *
 * The compiler also checks `this` in a first pass that skips arguments such as `Layer.succeed(…)`. So there
 * must be no faults for a type parameter that has not been inferred yet.
 */
export type Checked<Faults> = Guarded<Faults, unknown>

/** A checked argument. This is what catches a fault when the function is passed to `pipe`, with no `this`. */
export type Guarded<Faults, Argument> = [Faults] extends [never] ? Argument : Printed<Faults>

/** Drops an alias, which would be printed in place of the sentences, and keeps inference out of `Faults`. */
type Printed<Faults> = [Faults] extends [infer Each] ? (Each extends unknown ? [Each] : never)[0] : never
