/** The types of a provider's record of needs. */
import type * as Scope from "effect/Scope"
import type { BusKey, DeliveryKey } from "../model/events.ts"
import type { Exact, Exactly, KeyOf } from "./keys.ts"
import type { Say } from "./sentence.ts"
import type { Optional, Reads, Unchecked } from "./traits.ts"
import type { IsUnion } from "./union.ts"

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

/**
 * The services that must be there for `Each`, a union of needs.
 * `typeof Db | OptionalNeed<Cache>` gives `Db`.
 */
export type Required<Each extends Need> = Each extends HasDefault ? never : Each["Identifier"]

/** The traits for those of `Each` that may go unmet. `OptionalNeed<Cache>` gives `Optional<Cache>`. */
export type OptionalTraits<Each extends Need> = Each extends HasDefault
  ? Each extends Tag
    ? Reads<Each["Identifier"]>
    : Optional<Each["Identifier"]>
  : never

/** What a wrapper needs of the service `Id` that it wraps: nothing if `Target`, its tag, is a reference. */
export type Inner<Id, Target> = Target extends HasDefault ? never : Id

/** The trait of a wrapper whose tag `Target` is a reference. */
export type InnerTraits<Id, Target> = Target extends HasDefault ? Reads<Id> : never

/**
 * The sentences for the services in `R` that a body uses without declaring them.
 * `Db | Mail` and `typeof Db` give one for `Mail`.
 */
export type Undeclared<R, Each extends Need> = [R] extends [Scope.Scope]
  ? never
  : UsedOnly<Exclude<R, Scope.Scope | Required<Each>>>

type UsedOnly<Id> = Id extends unknown
  ? Say<[KeyOf<Id>, " is used in the provider's body, but is not among its needs"]>
  : never

/** The services of a list of tags. `[typeof Db, typeof Mail]` gives `Db | Mail`. */
export type Ids<Tags> = Tags extends ReadonlyArray<Tag> ? Tags[number]["Identifier"] : never

/** Those of them that are no references, and so need a provider. */
export type RequiredIds<Tags> = Tags extends ReadonlyArray<Tag> ? Required<Tags[number]> : never

/** Those of them that the list is sure to hold. `[A, B] | [A]` gives `A`, and `[A | B]` gives `never`. */
export type SureIds<Tags> = Exclude<Ids<Tags>, Unsure<Tags, Ids<Tags>>>

type Unsure<Tags, All> = Tags extends ReadonlyArray<Tag> ? Exclude<All, Certain<Tags>> : never

type Certain<Tags extends ReadonlyArray<Tag>> = {
  [At in keyof Tags]: true extends IsUnion<Tags[At]> | (undefined extends Tags[At] ? true : never)
    ? never
    : Tags[At]["Identifier"]
}[number]

/** The sentence for an array of tags, which may hold fewer at run time than its type says. */
export type LooseTags<Tags> =
  Tags extends ReadonlyArray<Tag>
    ? [number, false] extends [Tags["length"], unknown extends Ids<Tags> ? true : false]
      ? "an array hides which tags it holds; list them one by one, or write `as const`"
      : never
    : never

/** The sentence for a list that must be known in full. `[A, B] | [A]` is not. */
export type UnknownTags<Tags> = [LooseTags<Tags>] extends [never]
  ? [Tags] extends [undefined]
    ? never
    : [Ids<Tags> | Extract<Tags, undefined>] extends [SureIds<Tags>]
      ? never
      : "a list of tags is one of several that differ; write one list"
  : LooseTags<Tags>

/** The services of a list as `exposes` and `overrides` keep them. `[Db, Limit]` gives `Db | Reads<Limit>`. */
export type Marked<Tags> = [UnknownTags<Tags>] extends [never]
  ? Tags extends ReadonlyArray<Tag>
    ? Required<Tags[number]> | Exclude<OptionalTraits<Tags[number]>, Reads<never>>
    : undefined
  : Unchecked<UnknownTags<Tags>>

/** The sentence for providing the service `Id` with `SourceId`, unless that has its shape. */
export type Misfit<Id, Shape, SourceId, SourceShape> = [SourceShape] extends [Shape]
  ? never
  : Say<[KeyOf<SourceId>, " does not have the shape of ", KeyOf<Id>]>

/**
 * The sentences for a list of `Provider.fromLayer` that differs from the layer's type.
 * `Db | Mail` against `Db` gives one for `Mail`.
 */
export type Mismatch<Actual, Listed, Verb extends string, List extends string> = unknown extends Actual
  ? never
  : | About<Exclude<Exact<Actual>, Exact<Listed>>, ` is ${Verb} by the layer, but is not in \`${List}\``>
    | About<Exclude<Exact<Listed>, Exact<Actual>>, ` is in \`${List}\`, but is not ${Verb} by the layer`>

/** A layer that holds an event has the event's bus and delivery too. A user has no tags to list for those. */
type About<Ids, Text extends string> =
  Ids extends Exactly<infer Id>
    ? [KeyOf<Id>] extends [BusKey<string> | DeliveryKey<string>]
      ? never
      : Say<[KeyOf<Id>, Text]>
    : never
