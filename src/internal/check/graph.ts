/**
 * One level of a wiring as a graph of indexes. Playing a build through needs nothing but these strings,
 * and unions of strings cost the compiler next to nothing.
 */
import type { Positions, ProvidersOf, Typed } from "./duplicates.ts"
import type { AnyNode, Of, Special } from "./nodes.ts"
import type { After, DeclaredKeys, DeepOptional } from "./steps.ts"

/** Something that is built: its index, the keys that it waits for, and its gate if it has one. */
interface Vertex<At = unknown, Keys = unknown, Gate = unknown> {
  readonly at: At
  readonly after: Keys
  readonly gate: Gate
}

/** Opens in listed order, once the plain layers that meet the optional needs of the node at `At` are built. */
export type Gate<At> = `gate ${At & string}`

/** `[Repo needing Db, Db]` gives `{ "0": "1", "1": never }`. `Gated` are the indexes of nodes with a gate. */
export type Waits<N, Gated = never> = Link<
  [Special<N>] extends [never]
    ? N
    : | Extract<N, { readonly traits: never }>
      | Vertices<Special<N>, Of<N, "keys">, Gated, Exclude<Of<N, "keys">, DeclaredKeys<N>>>,
  Positions<N>,
  keyof Positions<N>,
  Typed<N>
>

type Vertices<N, Keys, Gated, PlainKeys> = N extends AnyNode
  ? N["at"] extends Gated
    ? | Vertex<N["at"], After<N, Keys>, Gate<N["at"]>>
      | Vertex<Gate<N["at"]>, Extract<PlainKeys, DeepOptional<N>>, never>
    : Vertex<N["at"], After<N, Keys>, never>
  : never

type Link<V, ByKey, Keys extends keyof ByKey, Others> = [V] extends [Vertex]
  ? { [Each in V as Each["at"] & string]: Holders<Each["after"], ByKey, Keys, Others> | Each["gate"] }
  : never

/** The indexes of all that provide or wrap `Key`. A key from around this level has none. */
type Holders<Key, ByKey, Keys extends keyof ByKey, Others> = Key extends Keys
  ? ByKey[Key]
  : Key extends string
    ? never
    : Of<ProvidersOf<Others, Key>, "at">

/** `{ "0": "1", "1": never }` gives `{ "1": "0", start: "1" }`. */
export type Dependents<Graph> = {
  [At in keyof Graph as [Graph[At]] extends [never] ? "start" : Graph[At] & string]: At
}

/** The indexes in `Ats`, in order. `"10" | "2"` gives `"2,10,"`. */
export type InOrder<Ats, Entries> = Digits<Ats, keyof Entries, "", "0000">

type Digits<Ats, All, Prefix extends string, Zeros> = Zeros extends `0${infer Rest}`
  ? (Prefix extends "" ? "0" : `${Prefix}${Zeros}`) extends All
    ? `${Digits<Ats, All, Prefix extends "" ? "" : `${Prefix}0`, Rest>}${Digits<Ats, All, `${Prefix}1`, Rest>}${Digits<Ats, All, `${Prefix}2`, Rest>}${Digits<Ats, All, `${Prefix}3`, Rest>}${Digits<Ats, All, `${Prefix}4`, Rest>}${Digits<Ats, All, `${Prefix}5`, Rest>}${Digits<Ats, All, `${Prefix}6`, Rest>}${Digits<Ats, All, `${Prefix}7`, Rest>}${Digits<Ats, All, `${Prefix}8`, Rest>}${Digits<Ats, All, `${Prefix}9`, Rest>}`
    : ""
  : (Prefix extends "" ? "0" : Prefix) extends infer At extends Ats & string
    ? `${At},`
    : ""
