/** The types of a provider's record of needs. */
import type * as Scope from "effect/Scope"
import type { KeyOf, Say } from "./sentence.ts"
import type { Optional } from "./traits.ts"

/** What a provider can ask for: a tag, or one changed by `Provider.optional` or `Provider.view`. */
export interface Need<out Id = unknown, out Shape = unknown> {
  readonly Identifier: Id
  readonly Service: Shape
}

/** A need that may go unmet. A `Context.Reference` is one too. */
export interface OptionalNeed<out Id = unknown, out Shape = unknown> extends Need<Id, Shape> {
  readonly defaultValue: () => Shape
}

/** Any Effect tag, of either style. */
export interface Tag<out Id = unknown, out Shape = unknown> extends Need<Id, Shape> {
  readonly key: string
}

/** A provider's needs, by the names that its body gets them under. */
export type Needs = { readonly [field: string]: Need }

/** What a body is handed. `{ db: typeof Db }` gives `{ db: Db["Service"] }`. */
export type Services<Declared extends Needs> = {
  readonly [Field in keyof Declared]: Declared[Field]["Service"]
}

interface HasDefault {
  readonly defaultValue: unknown
}

/** The services that must be there for `Each`, a union of needs. */
export type Required<Each extends Need> = Each extends HasDefault ? never : Each["Identifier"]

/** The traits for those of `Each` that may go unmet. */
export type OptionalTraits<Each extends Need> = Each extends HasDefault ? Optional<Each["Identifier"]> : never

/** The sentences for the services in `R` that a body uses without declaring them. */
export type Undeclared<R, Each extends Need> = [R] extends [Scope.Scope]
  ? never
  : UsedOnly<Exclude<R, Scope.Scope | Required<Each>>>

type UsedOnly<Id> = Id extends unknown
  ? Say<[KeyOf<Id>, " is used in the provider's body, but is not among its needs"]>
  : never

/** The services of a list of tags. */
export type Ids<Tags> = Tags extends ReadonlyArray<Tag> ? Tags[number]["Identifier"] : never

/** The sentence for a list of tags that may hold fewer at run time than its type says. */
export type LooseTags<Tags> =
  Tags extends ReadonlyArray<Tag>
    ? [number, false] extends [Tags["length"], unknown extends Ids<Tags> ? true : false]
      ? "an array hides which tags it holds; list them one by one, or write `as const`"
      : never
    : never

/** The sentence for providing the service `Id` with `SourceId`, unless that has its shape. */
export type Misfit<Id, Shape, SourceId, SourceShape> = [SourceShape] extends [Shape]
  ? never
  : Say<[KeyOf<SourceId>, " does not have the shape of ", KeyOf<Id>]>
