/** The entries that stand for the values which a lifetime is given. */
import type { Provider } from "./entries.ts"
import type { EntriesOf } from "./flatten.ts"
import type { IsLiteral, IsNamed, KeyOf } from "./keys.ts"
import type { Tag } from "./needs.ts"
import type { GivenAgain } from "./traits.ts"
import type { IsUnion, Tuple } from "./union.ts"

/** The entries of a lifetime. `Twice` are listed a second time, so that the checker finds them as duplicates. */
export type WithGiven<Ids, Listed, Twice = never> = [Ids] extends [never]
  ? EntriesOf<Listed>
  : [Twice] extends [never]
    ? [Provider<Ids>, ...Tuple<EntriesOf<Listed>>]
    : [Provider<Ids>, Provider<Twice, never, never, string, GivenAgain>, ...Tuple<EntriesOf<Listed>>]

/** The services that several fields give. `{ x: typeof User, y: typeof User }` gives `User`. */
export type GivenTwice<Given extends Readonly<Record<string, Tag>>> = string extends keyof Given
  ? never
  : { [Field in keyof Given]: Repeated<Given[Field], Given[Exclude<keyof Given, Field>]> }[keyof Given]

/** A field that may hold one of several tags is not known to repeat another. */
type Repeated<Each extends Tag, Others> =
  true extends IsUnion<Each>
    ? never
    : [SureKey<Each> & SureKey<Others>] extends [never]
      ? never
      : Each["Identifier"]

/** The key of a tag, where its type shows that. Two function-style tags of one type may have different keys. */
type SureKey<Each> = Each extends Tag
  ? IsLiteral<Each["key"]> extends true
    ? Each["key"]
    : IsNamed<Each["Identifier"]> extends true
      ? Extract<KeyOf<Each["Identifier"]>, string>
      : never
  : never
