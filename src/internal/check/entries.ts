/** The types of providers and wirings, and how nested wirings become one flat tuple of entries. */
import type * as Layer from "effect/Layer"
import type { Pipeable } from "effect/Pipeable"
import type { AnyLayer } from "../effect.ts"
import type { NodeId, TreeId } from "../node.ts"
import type { Unchecked } from "./traits.ts"
import type { Concat, IsUnion } from "./union.ts"

/**
 * A `Layer` that also says, in values, what it provides and needs. It works wherever a layer does.
 * `Name` is set by `Provider.named`, and `Traits` records what else the checker must know.
 */
export interface Provider<
  in out Provides,
  out E = never,
  out Needs = never,
  out Name = string,
  in out Traits = never,
> extends Layer.Layer<Provides, E, Needs> {
  readonly [NodeId]: Declared<Provides, E, Needs, Name, Traits>
  /** The name given with `Provider.named`. */
  readonly name: string | undefined
  /** The keys of the services that it provides. */
  readonly provides: ReadonlyArray<string>
  /** The keys of the services that it needs. */
  readonly needs: ReadonlyArray<string>
}

export interface Declared<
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
  readonly [NodeId]: Declared
}

/** An immutable list of providers and plain layers. Its needs may be unmet until it is made a layer. */
export interface Wiring<in out Entries> extends Pipeable {
  readonly [TreeId]: Entries
}

/** Any wiring. A value of this type can be inspected but not built, as it hides its entries. */
export interface AnyWiring {
  readonly [TreeId]: unknown
}

/** What a wiring can list: a provider, a plain layer or another wiring. */
export type Entry = AnyLayer | AnyWiring

export type IsAny<T> = 0 extends 1 & T ? true : false

/** `[a, Wiring<[b, c]>]` gives `[a, b, c]`. */
export type Flatten<Listed extends ReadonlyArray<unknown>> = number extends Listed["length"]
  ? [Unchecked<"an array hides which providers it holds; list them one by one, or write `as const`">]
  : true extends IsUnion<Listed["length"]>
    ? [Undecided]
    : [Extract<Listed[number], AnyWiring>] extends [never]
      ? Listed
      : Concat<{ [At in keyof Listed]: EntriesOf<Listed[At]> }>

export type Undecided = Unchecked<"an entry is one of several that differ; choose with Environment or Choice">
export type Untyped = Unchecked<"an entry's type is `any` or too wide to show what it provides and needs">

/** The flat entries of one entry. */
export type EntriesOf<Listed> =
  IsAny<Listed> extends true
    ? [Untyped]
    : [Extract<Listed, AnyWiring>] extends [never]
      ? [Listed]
      : true extends IsUnion<Listed>
        ? [Undecided]
        : Listed extends { readonly [TreeId]: infer Entries }
          ? unknown extends Entries
            ? [Untyped]
            : Entries
          : never
