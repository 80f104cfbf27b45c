/** The types of providers, wirings and modules, and what stands in a wiring's tuple of entries. */
import type * as Layer from "effect/Layer"
import type { Pipeable } from "effect/Pipeable"
import type { AnyLayer } from "../adapter/effect.ts"
import type { NodeId } from "../model/node.ts"
import type { WiringId } from "../model/wiring.ts"
import type { Plain, Unchecked } from "./traits.ts"

/**
 * A `Layer` that also says, in values, what it provides and needs. It works wherever a layer does.
 *
 * @typeParam Provides - The services that it provides.
 * @typeParam E - The errors that building it can end in.
 * @typeParam Needs - The services that it cannot do without.
 * @typeParam Name - What `Provider.named` has set, or `string`.
 * @typeParam Traits - What else the checker must know, such as `Default` or `Optional<Cache>`.
 */
export interface Provider<
  in out Provides,
  out E = never,
  out Needs = never,
  out Name = string,
  in out Traits = never,
> extends Layer.Layer<Provides, E, Needs> {
  readonly [NodeId]: Declaration<Provides, E, Needs, Name, Traits>
  /** The name given with `Provider.named`. */
  readonly name: string | undefined
  /** The keys of the services that it provides. */
  readonly provides: ReadonlyArray<string>
  /** The keys of the services that it needs. */
  readonly needs: ReadonlyArray<string>
}

/**
 * The parameter of a function that takes a provider or a plain layer, and gives a provider.
 * A plain layer has no traits to infer, so the function's `Traits` must default to `Plain`.
 */
export type ProviderOrLayer<Provides, E, Needs, Name, Traits> =
  | Provider<Provides, E, Needs, Name, Traits>
  | (Plain extends Traits ? Layer.Layer<Provides, E, Needs> & { readonly [NodeId]?: undefined } : never)

/** The type parameters of a provider, by name. */
export interface Declaration<
  Provides = unknown,
  E = unknown,
  Needs = unknown,
  Name = unknown,
  Traits = unknown,
> {
  readonly provides: Provides
  readonly error: E
  readonly needs: Needs
  readonly name: Name
  readonly traits: Traits
}

/** Any provider. */
export interface AnyProvider {
  readonly [NodeId]: Declaration
}

/**
 * An immutable list of providers, plain layers and modules. Its needs may be unmet until it is made a layer.
 *
 * @typeParam Entries - The types of its entries as a tuple, with nested wirings spread into it.
 */
export interface Wiring<in out Entries> extends Pipeable {
  readonly [WiringId]: Entries
}

/** Any wiring. A value of this type can be inspected but not built, as it hides its entries. */
export interface AnyWiring {
  readonly [WiringId]: unknown
}

/** What a wiring can list: a provider, a plain layer, a module or another wiring. */
export type Entry = AnyLayer | AnyWiring

/**
 * A wiring with a name, which is built once however many include it.
 *
 * @typeParam Name - Its name.
 * @typeParam Entries - Its entries, with each module among them as `Includes<"ItsName">`.
 * @typeParam Exposes - The services that it exposes, or `undefined` for all.
 * @typeParam Included - A `Definition` of each module that it includes, however deep. As a union they come
 * once each, where nested types would come once for every path.
 */
export interface Module<
  in out Name,
  in out Entries,
  in out Exposes = undefined,
  in out Included = never,
> extends Pipeable {
  readonly [WiringId]: [Module<Name, Entries, Exposes, Included>]
}

/** A module without those that it includes. */
export interface Definition<out Name = unknown, out Entries = unknown, out Exposes = unknown> {
  readonly name: Name
  readonly entries: Entries
  readonly exposes: Exposes
}

/** Stands for the module `Name` among the entries of another. */
export interface Includes<out Name = unknown, out Definitions = never> {
  readonly includes: Name
  readonly definitions: Definitions
}

/** An entry from `flag ? entry : Wiring.make()`. Those of one `Branch` are there together or not at all. */
export interface Maybe<out Listed = unknown, out Branch = unknown> {
  readonly maybe: Listed
  readonly branch: Branch
}

export type Undecided =
  Unchecked<"an entry is one of several that differ; choose with Environment or Choice, or write `flag ? entry : Wiring.make()`">
export type Untyped = Unchecked<"an entry's type is `any` or too wide to show what it provides and needs">
export type Unlisted =
  Unchecked<"an array hides which providers it holds; list them one by one, or write `as const`">

/** Stands for something that is no entry. The call that listed it has said so, and no other does again. */
export type Reported = Unchecked<"reported">
