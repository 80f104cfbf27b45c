/** A provider that builds one of several private parts. */
import * as Effect from "effect/Effect"
import { typed } from "../model/cast.ts"
import { type ErrorClass, errorClass } from "../model/fault.ts"
import type { AnyTag } from "../model/node.ts"
import { notOneOf, pickName } from "../model/pick.ts"
import { parent, part, serviceOf } from "./children/provider.ts"

const Base: ErrorClass<"UnknownChoice", { readonly message: string; readonly valid: ReadonlyArray<string> }> =
  /* @__PURE__ */ errorClass("UnknownChoice")

/** The chosen name is not that of a candidate, and no fallback is named. */
export class UnknownChoice extends Base {}

export const choice = <P>(
  tag: AnyTag,
  needs: object,
  choose: (needs: never) => unknown,
  candidates: Readonly<Record<string, unknown>>,
  options?: { readonly fallback?: string },
): P => {
  const valid = Object.keys(candidates)
  if (valid.length === 0) throw new TypeError(`The choice of ${tag.key} has no candidates`)
  const children = valid.map((name) => part(name, candidates[name], [tag]))
  return parent("effect", [tag], needs, children, (services, opens) =>
    Effect.flatMap(typed<Effect.Effect<string>>(choose(services)), (input) => {
      const open = opens[valid.indexOf(typed(pickName(valid, input) ?? options?.fallback))]
      const message = `${tag.key} is chosen as ${notOneOf(valid, input)}`
      return open ? serviceOf(open, tag) : Effect.fail(new UnknownChoice({ message, valid }))
    }),
  )
}
