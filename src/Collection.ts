/** Collections: every implementation of something, from modules that do not know each other. */
import type { Provider } from "./internal/check/entries.ts"
import type { Gathers, Named } from "./internal/check/traits.ts"
import { collection } from "./internal/features/collections/collection.ts"
import type { NamedTag } from "./internal/features/tag.ts"

/** The tag of a list of every `Member` that the wiring provides. */
export interface Collection<Name extends string, Member> extends NamedTag<Name, ReadonlyArray<Member>> {
  /**
   * The tag of one member, to provide like any service. Two providers of one name are a duplicate.
   * The list runs by `order`, lowest first and 0 by default, and then as the providers are listed.
   */
  readonly member: <const Key extends string>(
    name: Key,
    options?: { readonly order?: number },
  ) => NamedTag<`${Name}#${Key}`, Member>
  /** Gathers the members. List it once. */
  readonly provider: Provider<Named<Name, ReadonlyArray<Member>>, never, never, string, Gathers<`${Name}#`>>
}

/**
 * Defines a collection. With no members, its list is empty.
 *
 * @example
 * ```ts
 * const Rules = Collection.make<(text: string) => boolean>()("Rules")
 * const Short = Provider.value(Rules.member("short"), (text) => text.length < 80)
 * const App = Wiring.make(Rules.provider, Short)
 * ```
 */
export const make =
  <Member>() =>
  <const Name extends string>(name: Name): Collection<Name, Member> =>
    collection(name)
