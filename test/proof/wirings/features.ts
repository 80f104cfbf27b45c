/** What a wiring is made of, to show that the generator leaves nothing out. */
import { classKeys, functionKeys, isReference, primitiveKeys, qualifiedKeys } from "./keys.ts"
import { type Case, type Leaf, leavesOf, partsOf, type Tree } from "./model.ts"

const anyLeaf = (test: (leaf: Leaf) => boolean) => (wiring: Case) => leavesOf(wiring.wiring).some(test)
const anyPart = (test: (part: Tree) => boolean) => (wiring: Case) => partsOf(wiring.wiring).some(test)

const isSingle = ({ kind, provides }: Leaf) => kind === "declared" && provides.length === 1
const holding = (outer: Leaf["kind"], inner: Leaf["kind"]) =>
  anyLeaf((leaf) => leaf.kind === outer && leaf.children.flatMap(leavesOf).some(({ kind }) => kind === inner))
const modulesIn = (tree: Tree) => partsOf(tree).filter(({ kind }) => kind === "module")
const overriddenBy = (kind: Leaf["kind"]) =>
  anyPart((part) => part.kind === "override" && part.overrides.some((leaf) => leaf.kind === kind))

export const features: Record<string, (wiring: Case) => boolean> = {
  "Provider.value": anyLeaf(
    (leaf) => isSingle(leaf) && leaf.form === "value" && leaf.needs.length + leaf.optional.length === 0,
  ),
  "Provider.sync": anyLeaf((leaf) => isSingle(leaf) && leaf.form === "sync"),
  "Provider.make": anyLeaf((leaf) => isSingle(leaf) && leaf.form === "make"),
  "an asynchronous provider": anyLeaf((leaf) => isSingle(leaf) && leaf.form === "async"),
  "a declared layer of several services": anyLeaf(
    (leaf) => leaf.kind === "declared" && leaf.provides.length > 1,
  ),
  "a plain layer of several services": anyLeaf((leaf) => leaf.kind === "plain" && leaf.provides.length > 1),
  "a plain layer with needs": anyLeaf((leaf) => leaf.kind === "plain" && leaf.needs.length > 0),
  "a class-style tag": anyLeaf((leaf) => leaf.needs.some((key) => classKeys.includes(key))),
  "a function-style tag": anyLeaf((leaf) => leaf.needs.some((key) => functionKeys.includes(key))),
  "a qualified tag": anyLeaf((leaf) => leaf.provides.some((key) => qualifiedKeys.includes(key))),
  "a primitive identifier": anyLeaf((leaf) => leaf.needs.some((key) => primitiveKeys.includes(key))),
  "a reference that is read": anyLeaf((leaf) => leaf.optional.some(isReference)),
  "a reference that is set": anyLeaf((leaf) => leaf.kind !== "wrapper" && leaf.provides.some(isReference)),
  "a reference that is wrapped": anyLeaf(
    (leaf) => leaf.kind === "wrapper" && leaf.provides.some(isReference),
  ),
  "an optional need": anyLeaf((leaf) => leaf.optional.length > 0),
  "a nested wiring": anyPart(
    (part) => part.kind === "wiring" && part.entries.some(({ kind }) => kind === "wiring"),
  ),
  "a declared override": overriddenBy("declared"),
  "a plain override": overriddenBy("plain"),
  "a swap": anyPart((part) => part.kind === "swap"),
  "a default": anyLeaf((leaf) => leaf.isDefault === true),
  "a wrapper": anyLeaf((leaf) => leaf.kind === "wrapper"),
  "a collection": anyLeaf((leaf) => leaf.kind === "collection"),
  "a choice": anyLeaf((leaf) => leaf.kind === "choice"),
  "a keyed collection": anyLeaf((leaf) => leaf.kind === "keyed"),
  "a lazy part": anyLeaf((leaf) => leaf.kind === "lazy"),
  "a reloadable part": anyLeaf((leaf) => leaf.kind === "reloadable"),
  "a module with `exposes`": anyLeaf((leaf) => leaf.kind === "module" && leaf.exposes !== undefined),
  "a module without `exposes`": anyLeaf((leaf) => leaf.kind === "module" && leaf.exposes === undefined),
  "a shared module": ({ wiring }) => new Set(modulesIn(wiring)).size < modulesIn(wiring).length,
  "nested modules": holding("module", "module"),
  "a module in a lifetime": holding("lifetime", "module"),
  "a lifetime in a module": holding("module", "lifetime"),
  "a plain layer in a module": holding("module", "plain"),
  "a wrapper in a module": holding("module", "wrapper"),
  "a lifetime with a given service": anyLeaf((leaf) => leaf.given.length > 0),
  "a lifetime that overrides its parent": anyLeaf(
    (leaf) => leaf.kind === "lifetime" && leaf.shadows.length > 0,
  ),
  "nested lifetimes": holding("lifetime", "lifetime"),
  "sibling lifetimes": anyPart(
    (part) => part.kind === "wiring" && part.entries.filter(({ kind }) => kind === "lifetime").length > 1,
  ),
  roots: ({ roots }) => roots !== undefined,
  "outside needs": ({ outside }) => outside.length > 0,
  "an environment": ({ environment }) => environment !== undefined,
  "parts from another package": ({ packaged }) => packaged !== undefined,
}
