/** A choice among providers, made at start from config or from any other service. */
import * as Effect from "effect/Effect"
import { typed } from "./internal/cast.ts"
import type { EntriesOf, Entry } from "./internal/check/entries.ts"
import type { Needs, OptionalTraits, Required, Services, Tag, Undeclared } from "./internal/check/needs.ts"
import type { Failure, Parent } from "./internal/check/nodes.ts"
import type { Checked } from "./internal/check/sentence.ts"
import { type ErrorClass, errorClass } from "./internal/fault.ts"
import { parent, type Part, part, serviceOf } from "./internal/parent.ts"
import { notOneOf, pickName } from "./internal/pick.ts"

const Base: ErrorClass<"UnknownChoice", { readonly message: string; readonly valid: ReadonlyArray<string> }> =
  /* @__PURE__ */ errorClass("UnknownChoice")

/** The chosen name is not that of a candidate, and no fallback is named. */
export class UnknownChoice extends Base {}

type Failures<Candidates> = {
  [Name in keyof Candidates]: Failure<EntriesOf<Candidates[Name]>>
}[keyof Candidates]

/**
 * Provides `tag` from the one of `candidates` that `choose` names, whatever its case and surrounding spaces.
 * A candidate is a provider, a layer, or a wiring with its private needs. All are checked; one is built.
 */
export const make: <
  Id,
  Declared extends Needs,
  Candidates extends Readonly<Record<string, Entry>>,
  E = never,
  R = never,
>(
  this: Checked<Undeclared<R, Declared[keyof Declared]>>,
  tag: Tag<Id>,
  needs: Declared,
  choose: (needs: Services<Declared>) => Effect.Effect<string, E, R>,
  candidates: Candidates,
  options?: { readonly fallback?: keyof Candidates & string },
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
> = (tag, needs, choose, candidates, options) => {
  const valid = Object.keys(candidates)
  if (valid.length === 0) throw new TypeError(`The choice of ${tag.key} has no candidates`)
  const children = valid.map((name) => part(name, candidates[name], [tag]))
  return parent("effect", [tag], needs, children, (services, opens) =>
    Effect.flatMap(typed<Effect.Effect<string>>(choose(services)), (input) => {
      const open = opens[valid.indexOf(typed(pickName(valid, input) ?? options?.fallback))]
      const message = `${tag.key} is chosen as ${notOneOf(valid, input)}`
      return open ? serviceOf(open, tag.key) : Effect.fail(new UnknownChoice({ message, valid }))
    }),
  )
}
