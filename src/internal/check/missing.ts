/** The rule that every need has a provider, and one that lasts as long as its consumer. */
import type {
  AnyChild,
  AnyNode,
  ChildrenOf,
  GatheredKeys,
  Label,
  Live,
  Of,
  OptionalKeys,
  Providing,
  Special,
} from "./nodes.ts"
import type { Exact, Exactly, KeyOf, Say } from "./sentence.ts"
import type { Tuple } from "./union.ts"

/** A service of a lifetime further in. */
interface Inner<Key = unknown, Lifetime = unknown> {
  readonly key: Key
  readonly lifetime: Lifetime
}

/** The services of all the lifetimes under `Children`, however deep. */
type InnerOf<Children> = Children extends AnyChild
  ? Children["lifetime"] extends string
    ? | Spread<
          Exclude<Of<Providing<Live<Children["entries"]>>, "keys">, KeyOf<Children["shadows"]>>,
          Children["lifetime"]
        >
      | InnerOf<ChildrenOf<Live<Children["entries"]>>>
    : never
  : never

type Spread<Key, Lifetime> = Key extends unknown ? Inner<Key, Lifetime> : never

/** A node's needs, without those that it only passes on from its children. */
type OwnNeeds<N extends AnyNode> = [ChildrenOf<N>] extends [never] ? N["needs"] : NeedsOfChild<ChildrenOf<N>>
type NeedsOfChild<Children> = Children extends AnyChild ? Children["needs"] : never

/** `Repo needs Db`, with nothing available, gives `"Db has no provider; Repo needs it"`. */
export type Missing<N, Available, Lifetime> =
  | Unprovided<Exclude<Exact<Of<N, "needs">>, Exact<Available>>, N, Lifetime>
  | OptionalCaptive<Special<N>, Available, InnerOf<ChildrenOf<N>>, Lifetime>

type Unprovided<Unmet, N, Lifetime> = [Unmet] extends [never]
  ? never
  : Blame<N, Unmet, InnerOf<ChildrenOf<N>>, Lifetime>

type Blame<N, Unmet, Inside, Lifetime> = N extends AnyNode
  ? [Extract<Exact<N["needs"]>, Unmet>] extends [never]
    ? never
    : Absent<Extract<Exact<OwnNeeds<N>>, Unmet>, Label<N>, Inside, Lifetime>
  : never

/** The sentences for those of `Wanted`, the roots of a wiring or the services of a child, that are not there. */
export type MissingRoots<Wanted, Available, Consumer, N, Lifetime> = Absent<
  Exclude<Exact<Wanted>, Exact<Available>>,
  [Consumer],
  InnerOf<ChildrenOf<N>>,
  Lifetime
>

type Absent<Unmet, Consumer, Inside, Lifetime> =
  Unmet extends Exactly<infer Id>
    ? [Extract<Inside, Inner<KeyOf<Id>>>] extends [never]
      ? Say<[KeyOf<Id>, " has no provider; ", ...Tuple<Consumer>, " needs it", Where<Lifetime>]>
      : Captive<Extract<Inside, Inner<KeyOf<Id>>>, Consumer, Lifetime>
    : never

type Where<Lifetime> = Lifetime extends "application" ? "" : ` (in ${Lifetime & string})`

type Captive<Held, Consumer, Lifetime> = Held extends Inner
  ? Say<
      [
        ...Tuple<Consumer>,
        " (",
        Lifetime,
        ") needs ",
        Held["key"],
        " (",
        Held["lifetime"],
        "), which ends sooner",
      ]
    >
  : never

/** An optional need or a collection cannot reach into a lifetime either. It would come up empty in silence. */
type OptionalCaptive<N, Available, Inside, Lifetime> = [Inside] extends [never]
  ? never
  : N extends AnyNode
    ? Captive<
        Extract<
          Inside,
          Inner<Exclude<OptionalKeys<N["traits"]>, KeyOf<Available>> | GatheredKeys<N["traits"]>>
        >,
        Label<N>,
        Lifetime
      >
    : never
