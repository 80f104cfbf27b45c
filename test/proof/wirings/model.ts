/** A wiring as plain data. The generator makes it, the oracle judges it, and `render` writes it as source. */

export interface Leaf {
  readonly id: string
  kind:
    | "declared"
    | "plain"
    | "wrapper"
    | "collection"
    | "keyed"
    | "choice"
    | "lazy"
    | "reloadable"
    | "lifetime"
    | "given"
    | "module"
  /** Which constructor it is written with, where its services and needs leave a choice. */
  readonly form: "value" | "sync" | "make" | "async" | "layer"
  /** Keys of services. A wrapper has the one that it wraps. */
  provides: Array<string>
  needs: Array<string>
  /** The needs that may go unmet, references among them. */
  optional: Array<string>
  isDefault?: boolean
  only?: string
  named?: boolean
  /** Written inside the call that lists it, where the compiler infers its type in another way. */
  inline?: boolean
  /** Provides its service under a second tag that has the same key. */
  twin?: boolean
  /** A choice's candidates, or the one wiring of a lifetime, part or module. */
  children: Array<Tree>
  /** The index of the candidate that a choice picks. */
  chosen?: number
  /** What a lifetime provides although a parent does, or what a private part must provide. */
  shadows: Array<string>
  /** What a lifetime is given at each opening. */
  given: Array<string>
  /** A module's name. */
  name?: string
  exposes?: Array<string> | undefined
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
  /** If set, this share of its parts, from 0 to 1, comes from another package's declarations. */
  readonly packaged: number | undefined
}

/** `tree` and all that is listed in it, also what is overridden or swapped out. Each module is entered once. */
export const partsOf = (tree: Tree, entered = new Set<Tree>()): Array<Tree> => {
  if (entered.has(tree)) return [tree]
  entered.add(tree)
  const inside =
    tree.kind === "wiring"
      ? tree.entries
      : tree.kind === "override"
        ? [tree.self, ...tree.overrides]
        : tree.kind === "swap"
          ? [tree.self, tree.replacement]
          : tree.children
  return [tree, ...inside.flatMap((each) => partsOf(each, entered))]
}

export const leavesOf = (tree: Tree) => [...new Set(partsOf(tree).filter((part) => "id" in part))]

/** The text that a provider gives as its service, so that a consumer can tell whose it got. */
export const valueOf = (id: string, key: string) => `${id}.${key}`

/** The line that a provider logs when it is built. `got` has the text of each need, by key. */
export const logLine = (id: string, got: Record<string, string>) =>
  `${id} got ${Object.entries(got)
    .map(([key, value]) => `${key}=${value}`)
    .toSorted()
    .join(" ")}`
