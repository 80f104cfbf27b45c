/** The rule that a service has one provider. */
import type { AnyNode, NodeOf, Of } from "./nodes.ts"
import type { Say, Separated } from "./sentence.ts"
import type { Concat, IsUnion } from "./union.ts"

/** The keys that several nodes provide. In linear time, but for the few that are not strings. */
export type Repeated<N> = RepeatedIn<Positions<N>> | RepeatedTypes<Exclude<Of<N, "keys">, string>, Typed<N>>

/** The nodes that provide a service without a literal key. */
export type Typed<N> = [Of<N, "keys">] extends [string] ? never : Exclude<N, { keys: string }>

/** `Node<"0", Db> | Node<"2", Db>` gives `{ Db: "0" | "2" }`. */
export type Positions<N> = [N] extends [AnyNode]
  ? { [Each in N as Extract<Each["keys"], string>]: Each["at"] }
  : never

type RepeatedIn<At> = { [Key in keyof At]: true extends IsUnion<At[Key]> ? Key : never }[keyof At]

type RepeatedTypes<Key, N> = Key extends unknown
  ? true extends IsUnion<Of<ProvidersOf<N, Key>, "at">>
    ? Key
    : never
  : never

export type ProvidersOf<N, Key> = N extends { readonly keys: unknown }
  ? Key extends N["keys"]
    ? N
    : never
  : never

/** The sentence for each of `Keys`, with the names of those of `N` that provide it. */
export type Duplicate<Keys, N = never, Entries = []> = Keys extends unknown
  ? Say<
      [
        Keys,
        " has more than one provider; remove one, or use Wiring.override",
        ...Names<ProvidersOf<N, Keys>, Entries>,
      ]
    >
  : never

type WithName<N> = N extends AnyNode ? (string extends N["name"] ? never : N) : never

type Names<N, Entries> = [WithName<N>] extends [never]
  ? []
  : true extends IsUnion<Of<N, "at">>
    ? [
        " (",
        ...Separated<
          Concat<{
            [At in keyof Entries]: At extends Of<N, "at"> ? [NameOf<Of<NodeOf<Entries[At], At>, "name">>] : []
          }>,
          ", "
        >,
        ")",
      ]
    : []

type NameOf<Name> = string extends Name ? "unnamed" : Name
