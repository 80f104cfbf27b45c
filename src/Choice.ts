/** A choice among providers, made at start from config or from any other service. */
import type * as Effect from "effect/Effect"
import type { UnknownName } from "./internal/check/choices.ts"
import type { Entry } from "./internal/check/entries.ts"
import type { EntriesOf } from "./internal/check/flatten.ts"
import type { Needs, OptionalTraits, Required, Services, Tag, Undeclared } from "./internal/check/needs.ts"
import type { Failure, Parent, Part } from "./internal/check/results.ts"
import type { Checked } from "./internal/check/sentence.ts"
import { choice, type UnknownChoice } from "./internal/features/choice.ts"

export { UnknownChoice } from "./internal/features/choice.ts"

type Failures<Candidates> = {
  [Name in keyof Candidates]: Failure<EntriesOf<Candidates[Name]>>
}[keyof Candidates]

/**
 * Provides `tag` from the one of `candidates` that `choose` names, whatever its case and surrounding spaces.
 * A candidate is a provider, a layer, or a wiring with its private needs. All are checked; one is built.
 *
 * @example
 * ```ts
 * const Chosen = Choice.make(Db, {}, () => Config.String("DB"), {
 *   postgres: DbPostgres,
 *   memory: Provider.value(Db, fakeDb),
 * })
 * ```
 */
export const make: <
  Id,
  Declared extends Needs,
  Candidates extends Readonly<Record<string, Entry>>,
  E = never,
  R = never,
  Chosen extends string = string,
  Fallback extends keyof Candidates & string = never,
>(
  this: Checked<
    Undeclared<R, Declared[keyof Declared]> | UnknownName<Id, Chosen, keyof Candidates, Fallback>
  >,
  tag: Tag<Id>,
  needs: Declared,
  // The second type keeps the compiler from widening the literal in `Effect.succeed("postgres")`.
  choose: (
    needs: Services<Declared>,
  ) => Effect.Effect<Chosen, E, R> & Effect.Effect<"" | (string & {}), E, R>,
  candidates: Candidates,
  options?: { readonly fallback?: Fallback },
) => Parent<
  Id,
  E | UnknownChoice | Failures<Candidates>,
  string,
  | OptionalTraits<Declared[keyof Declared]>
  | {
      [Name in keyof Candidates]: Part<
        Candidates[Name],
        Id,
        Required<Declared[keyof Declared]>,
        Failures<Candidates>,
        Name
      >
    }[keyof Candidates]
> = choice
