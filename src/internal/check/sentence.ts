/** How a compile error is worded and raised. */
import type { Exactly } from "./keys.ts"
import type { Fifty, IsUnion, IsWide, OneOf } from "./union.ts"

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

/** Adds to each sentence. `"Db is odd"`, `"test: "` and `"!"` give `"test: Db is odd!"`. */
export type Framed<Sentence, Before extends string, After extends string> = Sentence extends string
  ? `${Before}${Sentence}${After}`
  : Sentence extends [...infer Start, infer Last extends string]
    ? Start extends [infer First extends string, ...infer Middle]
      ? string extends First
        ? [...Unless<Before>, ...Start, `${Last}${After}`]
        : [`${Before}${First}`, ...Middle, `${Last}${After}`]
      : [...Unless<Before>, ...Start, `${Last}${After}`]
    : Sentence extends Array<unknown>
      ? [...Unless<Before>, ...Sentence, ...Unless<After>]
      : never

/** `[a, b]` and `", "` give `[a, ", ", b]`. */
export type Separated<Parts, By, Done extends Array<unknown> = []> = Parts extends readonly [
  infer Part,
  ...infer Rest,
]
  ? Separated<Rest, By, Done extends [] ? [Part] : [...Done, By, Part]>
  : Done

/** Whether a union has three members or more. */
export type IsMany<T> = true extends IsUnion<Exclude<T, OneOf<T>>> ? true : false

/**
 * The type of a checked function's `this`: anything when all is well, else the sentences. The compiler then
 * reports at the call, and prints the module's short name where it would print the argument's huge type.
 *
 * The compiler also checks `this` in a first pass that skips arguments such as `Layer.succeed(…)`. So there
 * must be no faults for a type parameter that has not been inferred yet.
 */
export type Checked<Faults> = Guarded<Faults, unknown>

/** A checked argument. This is what catches a fault when the function is passed to `pipe`, with no `this`. */
export type Guarded<Faults, Argument> = [Faults] extends [never]
  ? Argument
  : IsWide<Faults> extends true
    ? "this cannot be checked: a type in it is `any`, or could not be imported"
    : Printed<Faults>

/** The compiler cuts a type short after a few sentences, but prints the name of a missing property whole. */
type Printed<Faults, Texts = Extract<Faults, string>> = [Texts] extends [never]
  ? Bare<Faults>
  : IsMany<Faults> extends true
    ? Sentences<Bare<Exclude<Faults, string>>, Joined<Texts, " | ">>
    : Bare<Faults>

type Sentences<Tuples, Text> = { readonly [Each in Text & string]: Tuples }

/** Drops an alias, which would be printed in place of the sentences, and keeps inference out of `Faults`. */
type Bare<Faults> = [Faults] extends [infer Each] ? (Each extends unknown ? [Each] : never)[0] : never

/** `"a" | "b"` and `", "` give `"a, b"`. It stops after fifty. */
export type Joined<Texts, By extends string, Done extends string = "", Left = Fifty, Last = OneOf<Texts>> = [
  Texts,
] extends [never]
  ? Done
  : Left extends `.${infer Less}`
    ? Joined<Exclude<Texts, Last>, By, Done extends "" ? Last & string : `${Last & string}${By}${Done}`, Less>
    : `${Done}${By}and more`
