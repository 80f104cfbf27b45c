/** The rule that a provider is listed only in the environments that it is for, and how a fault names its environments. */
import type { Live, Under } from "./defaults.ts"
import type { AnyLevel } from "./level.ts"
import type { AnyNode, Label, With } from "./nodes.ts"
import type { Framed, Joined, Say, Separated } from "./sentence.ts"
import type { Only } from "./traits.ts"
import type { IsWide, Tuple } from "./union.ts"

/** `[Debug with Only<["dev"]>]` and `"live"` give `"Debug is for dev only, but live lists it"`. */
export type Misplaced<L extends AnyLevel, Environment> = L extends unknown
  ? Sentence<With<Live<L>, Only<unknown>>, Environment> | Misplaced<Under<L>, Environment>
  : never

type Sentence<N, Environment> = N extends AnyNode
  ? Extract<N["traits"], Only<unknown>> extends Only<infer Names>
    ? Environment extends Tuple<Names>[number]
      ? never
      : Say<
          [
            ...(string extends N["name"] ? Tuple<Label<N>> : [N["name"]]),
            " is for ",
            ...Separated<Names, " and ">,
            " only, but ",
            Environment,
            " lists it",
          ]
        >
    : never
  : never

/** Sentences that name their environment themselves. */
export interface Whole<Sentences = unknown> {
  readonly whole: Sentences
}

/**
 * Says each fault once, after the names of the environments that have it.
 * `{ dev: "Db is odd", test: "Db is odd" }` gives `"dev, test: Db is odd"`.
 */
export type ByEnvironment<Table, Each = Table[keyof Table]> =
  IsWide<Each> extends true
    ? Each
    : Each extends Whole
      ? Each["whole"]
      : Framed<Each, `${Joined<Sharing<Table, Each>, ", ">}: `, "">

type Sharing<Table, Sentence> = {
  [Name in keyof Table]: Sentence extends Table[Name] ? `${Name & (string | number)}` : never
}[keyof Table]
