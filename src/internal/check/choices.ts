/** The rule that a choice which is known at compile time names a candidate. */
import type { IsLiteral, KeyOf } from "./keys.ts"
import type { Say } from "./sentence.ts"

/** `"postgress"` among `"postgres" | "memory"` gives a sentence, and `" Memory"` or `string` none. */
export type UnknownName<Id, Chosen, Names, Fallback> = [Fallback] extends [never]
  ? Chosen extends string
    ? [IsLiteral<Chosen>, [Names]] extends [false, unknown] | [unknown, [never]]
      ? never
      : Lowercase<Trimmed<Chosen>> extends Lowercase<`${Names & (string | number)}`>
        ? never
        : Say<[KeyOf<Id>, ` is chosen as ${Chosen}, which is no candidate; add it, or name a fallback`]>
    : never
  : never

type Space = " " | "\t" | "\n"

/** `" a "` gives `"a"`. */
type Trimmed<Text> = Text extends `${Space}${infer Rest}`
  ? Trimmed<Rest>
  : Text extends `${infer Rest}${Space}`
    ? Trimmed<Rest>
    : Text & string
