/** How what a user lists becomes one flat tuple of entries, and what is said of things that are no entries. */
import type * as Effect from "effect/Effect"
import type { AnyLayer } from "../adapter/effect.ts"
import type { WiringId } from "../model/wiring.ts"
import type { AnyWiring, Entry, Maybe, Reported, Undecided, Unlisted, Untyped, Wiring } from "./entries.ts"
import type { KeyOf } from "./keys.ts"
import type { Tag } from "./needs.ts"
import type { AnyIncludes, Nodes, Of, Providing } from "./nodes.ts"
import type { Checked, Say } from "./sentence.ts"
import type { Concat, IsUnion, IsWide } from "./union.ts"

/** The entries of a list. `[a, Wiring<[b, c]>]` gives `[a, b, c]`. */
export type Flatten<Listed extends ReadonlyArray<unknown>> = [unknown] extends [Listed[number]]
  ? [Untyped]
  : [Listed[number]] extends [Entry]
    ? number extends Listed["length"]
      ? [Unlisted]
      : true extends IsUnion<Listed>
        ? [Undecided]
        : true extends IsUnion<Listed["length"]>
          ? [Undecided]
          : [Listed[number]] extends [AnyLayer]
            ? Listed
            : Concat<{ [At in keyof Listed]: EntriesOf<Listed[At]> }>
    : [Reported]

/** The entries of one thing that is listed. `Wiring<[a, b]>` gives `[a, b]`, and a layer `a` gives `[a]`. */
export type EntriesOf<Listed> = [unknown] extends [Listed]
  ? [Untyped]
  : [Listed] extends [AnyLayer]
    ? [Listed]
    : [Listed] extends [Entry]
      ? true extends IsUnion<Listed>
        ? Branch<Exclude<Listed, Wiring<[]>>, Listed>
        : Listed extends { readonly [WiringId]: infer Entries }
          ? Trusted<Entries>
          : never
      : [Reported]

type Trusted<Entries> =
  IsWide<Entries> extends true
    ? [Untyped]
    : [Entries] extends [ReadonlyArray<unknown>]
      ? number extends Entries["length"]
        ? [Unlisted]
        : true extends IsUnion<Entries> | IsUnion<Entries["length"]>
          ? [Undecided]
          : Entries
      : [Untyped]

/** `a | Wiring<[]>` gives `[Maybe<a>]`. Any other union that holds a wiring is undecided. */
type Branch<Taken, Listed> = [Listed] extends [Taken]
  ? [Undecided]
  : EntriesOf<Taken> extends infer Entries
    ? { [At in keyof Entries]: Maybe<Entries[At], BranchName<Nodes<Entries>>> }
    : never

/** A branch is known by the services and modules that it brings. */
type BranchName<N> = Of<Providing<N>, "provides"> | Extract<Of<N, "traits">, AnyIncludes>["includes"]

/**
 * The `this` of a function that takes entries. It is an index and not a condition, because the compiler
 * resolves an index by its constraint: a helper that is generic in its entries compiles.
 * A provider gives `unknown`, and a tag a sentence.
 */
export type Listable<Listed> = Outcomes<Listed>[Verdict<Listed | AnyLayer>]

interface Outcomes<Listed> {
  readonly sound: unknown
  readonly mistaken: Checked<Mistake<Listed>>
}

/** What is `any` or `unknown` is reported where the wiring is checked. */
type Verdict<Each, Listed = Each> = Each extends Entry
  ? [Listed] extends [Entry]
    ? "sound"
    : never
  : unknown extends Each
    ? "sound"
    : "mistaken"

/** `typeof Db` gives `"Db is a tag; list a provider or a layer of it"`. */
type Mistake<Listed> = Listed extends Entry
  ? never
  : Listed extends Tag<infer Id>
    ? Listed extends { readonly provider: Entry }
      ? Say<[KeyOf<Id>, " is a tag; list its `.provider`"]>
      : Say<[[Id] extends [never] ? "a reference" : KeyOf<Id>, " is a tag; list a provider or a layer of it"]>
    : Listed extends Effect.Effect<unknown, unknown, unknown>
      ? "an Effect is listed; make it a provider with Provider.make, or a layer with Layer.effectDiscard"
      : Listed extends Function
        ? "a function is listed; call it, and list the provider or layer that it returns"
        : Listed extends ReadonlyArray<unknown>
          ? "an array is listed; spread it into Wiring.make"
          : Listed extends PromiseLike<unknown>
            ? "a promise is listed; await it first"
            : Listed extends undefined | null | boolean
              ? "an entry may be undefined, null or false; write `flag ? entry : Wiring.make()`"
              : "something is listed that is no provider, layer, module or wiring"

/** Stands for some entries in the compiler's first pass over a call, which skips arguments such as `Layer.succeed(…)`. */
export interface NotInferred extends ReadonlyArray<Entry> {
  readonly "~notInferred"?: never
}

/** As `NotInferred`, for a parameter that takes one entry. */
export interface EntryNotInferred extends AnyWiring {
  readonly "~notInferred"?: never
}

/** `Faults`, or none while the compiler has not yet inferred `Argument`. */
export type OnceInferred<Argument, Faults> = "~notInferred" extends keyof Argument ? never : Faults
