/** A wiring as plain data. The generator makes it, the oracle judges it, and `render` writes it as source. */

export interface Leaf {
  readonly id: string
  kind: "declared" | "plain" | "wrapper" | "collection" | "choice" | "lifetime" | "given"
  /** Which constructor it is written with, where its services and needs leave a choice. */
  readonly form: "value" | "sync" | "make" | "async" | "layer"
  /** Keys of services. A wrapper has the one that it wraps. */
  provides: Array<string>
  needs: Array<string>
  optional: Array<string>
  isDefault?: boolean
  only?: string
  named?: boolean
  /** Written inside the call that lists it, where the compiler infers its type in another way. */
  inline?: boolean
  /** Provides its service under a second tag that has the same key. */
  twin?: boolean
  /** A lifetime's one wiring, or a choice's candidates. */
  children: Array<Tree>
  /** The index of the candidate that a choice picks. */
  chosen?: number
  /** What a lifetime provides although a parent does. */
  shadows: Array<string>
  /** What a lifetime is given at each opening. */
  given: Array<string>
}

export type Tree =
  | Leaf
  | { readonly kind: "wiring"; entries: Array<Tree> }
  | { readonly kind: "override"; readonly self: Tree; readonly overrides: Array<Leaf> }
  | { readonly kind: "swap"; readonly self: Tree; readonly taken: Leaf; readonly replacement: Tree }

export interface Case {
  readonly seed: number
  readonly wiring: Tree
  readonly roots: Array<string> | undefined
  readonly outside: Array<string>
  /** If set, the wiring is this environment. */
  readonly environment: string | undefined
}

const numbered = (prefix: string, count: number) => Array.from({ length: count }, (_, n) => `${prefix}${n}`)

export const classKeys = numbered("C", 36)
export const functionKeys = numbered("F", 12)
/** A service that the generator never provides. */
export const absentKey = "Nowhere"
export const listKey = "List"
/** The members of the collection, each with its `order`. */
export const memberOrders: Record<string, number> = { "List#a": 0, "List#b": 0, "List#c": -1, "List#d": 1 }

export const isMember = (key: string) => key in memberOrders
export const isOpener = (key: string) => key.endsWith(" lifetime")
/** Whether the service is a text, which any generated provider can give. */
export const isText = (key: string) => key !== listKey && !isOpener(key)

/** `tree` and everything in it, on every level, also what is overridden or swapped out. */
export const partsOf = (tree: Tree): Array<Tree> => {
  const inside =
    tree.kind === "wiring"
      ? tree.entries
      : tree.kind === "override"
        ? [tree.self, ...tree.overrides]
        : tree.kind === "swap"
          ? [tree.self, tree.replacement]
          : tree.children
  return [tree, ...inside.flatMap(partsOf)]
}

export const leavesOf = (tree: Tree) => partsOf(tree).filter((part) => "id" in part)

/** The text that a provider gives as its service, so that a consumer can tell whose it got. */
export const valueOf = (id: string, key: string) => `${id}.${key}`

/** The line that a provider logs when it is built. `got` has the text of each need, by key. */
export const logLine = (id: string, got: Record<string, string>) =>
  `${id} got ${Object.entries(got)
    .map(([key, value]) => `${key}=${value}`)
    .toSorted()
    .join(" ")}`
