/** Writes a case as a user would. The same text is compiled and run. */
import {
  absentKey,
  type Case,
  classKeys,
  functionKeys,
  isOpener,
  type Leaf,
  leavesOf,
  listKey,
  memberOrders,
  type Tree,
  valueOf,
} from "./model.ts"
import type { Verdict } from "../oracle/verdict.ts"

const quoted = JSON.stringify

/** The variable that holds the tag of `key`. */
const tag = (key: string) => (isOpener(key) ? key.split(" ")[0]! : key.replace("#", "_"))

/** The imports and tags that go before the cases. */
export const preamble = [
  `import { Context, Effect, Layer } from "effect"`,
  `import { Choice, Collection, Environment, Lifetime, Provider, Wiring, Wrapper } from "effect-wiring"`,
  `import { built, later, layerOf, type Log, type Same } from "./kit.ts"`,
  ...[...classKeys, absentKey].flatMap((key) => [
    `class ${key} extends Context.Service<${key}, string>()("${key}") {}`,
    `class ${key}Twin extends Context.Service<${key}Twin, number>()("${key}") {}`,
  ]),
  ...functionKeys.flatMap((key) => [
    `interface ${key} { readonly is${key}: true }`,
    `const ${key} = Context.Service<${key}, string>("${key}")`,
  ]),
  `const ${listKey} = Collection.make<string>()("${listKey}")`,
  ...Object.entries(memberOrders).map(
    ([key, order]) => `const ${tag(key)} = ${listKey}.member("${key.split("#")[1]}", { order: ${order} })`,
  ),
].join("\n")

/** Declares `wiring12`, a function from a log to the layer. */
export const render = ({ seed, wiring, roots, outside, environment }: Case, { expected }: Verdict) => {
  const lines: Array<string> = []
  const declared = new Set<string>()
  const declare = (name: string, expression: () => string) => {
    if (!declared.has(name)) lines.push(`const ${name} = ${expression()}`)
    declared.add(name)
    return name
  }
  const use = (key: string) => {
    if (isOpener(key)) entry(leavesOf(wiring).find((leaf) => leaf.provides[0] === key)!)
    return tag(key)
  }
  const tags = (keys: Array<string>) => `[${keys.map(use).join(", ")}]`
  const record = (fields: Array<Array<string>>) =>
    `{ ${fields.map(([name, value]) => `${quoted(name)}: ${value}`).join(", ")} }`

  const constructed = (leaf: Leaf): string => {
    const { id, kind, form, provides, needs, optional } = leaf
    const [key = ""] = provides
    const value = quoted(valueOf(id, key))
    const wants = record([
      ...needs.map((each) => [each, use(each)]),
      ...optional.map((each) => [each, `Provider.optional(${use(each)})`]),
    ])
    const made = (got: string, result = value) => `built(log, "${id}", ${got}, ${result})`
    const delayed = (body: string) => `${form === "async" ? "later" : "Effect.sync"}(() => ${body})`
    const constant = form === "value" && provides.length === 1 && needs.length + optional.length === 0
    const layer = () =>
      provides.length !== 1 || form === "layer"
        ? `layerOf(log, "${id}", ${tags(provides)}, ${tags(needs)})`
        : constant
          ? `Layer.succeed(${tag(key)}, ${value})`
          : `Layer.effect(${tag(key)}, Effect.map(Effect.all(${wants}), (got) => ${made("got")}))`

    if (leaf.twin) return `Provider.value(${key}Twin, 0)`
    if (kind === "plain") return layer()
    if (kind === "wrapper") {
      const body = made("{ ...got, inner }")
      return form === "make" || form === "async"
        ? `Wrapper.make(${tag(key)}, ${wants}, (inner, got) => ${delayed(body)})`
        : `Wrapper.sync(${tag(key)}, ${wants}, (inner, got) => ${body})`
    }
    if (kind === "choice") {
      const candidates = record(leaf.children.map((child, index) => [`c${index}`, entry(child)]))
      return `Choice.make(${tag(key)}, ${wants}, (got) => ${delayed(made("got", `"c${leaf.chosen}"`))}, ${candidates})`
    }
    if (provides.length !== 1 || (form === "layer" && optional.length === 0))
      return `Provider.fromLayer(${layer()}, { provides: ${tags(provides)}, needs: ${tags(needs)} })`
    if (constant) return `Provider.value(${tag(key)}, ${value})`
    return form === "make" || form === "async"
      ? `Provider.make(${tag(key)}, ${wants}, (got) => ${delayed(made("got"))})`
      : `Provider.sync(${tag(key)}, ${wants}, (got) => ${made("got")})`
  }

  const modified = (leaf: Leaf) => {
    const modifiers = [
      leaf.named && leaf.kind !== "plain" && `Provider.named("${leaf.id}")`,
      leaf.isDefault && "Provider.asDefault",
      leaf.only && `Environment.only("${leaf.only}")`,
    ].filter(Boolean)
    return constructed(leaf) + (modifiers.length > 0 ? `.pipe(${modifiers.join(", ")})` : "")
  }

  let rewrites = 0
  const entry = (tree: Tree): string => {
    if (tree.kind === "wiring") return `Wiring.make(${tree.entries.map(entry).join(", ")})`
    if (tree.kind === "override" || tree.kind === "swap") {
      const operands = tree.kind === "swap" ? [tree.taken, tree.replacement] : tree.overrides
      const call = `Wiring.${tree.kind}(${[tree.self, ...operands].map(entry).join(", ")})`
      return declare(`w${rewrites++}`, () => call)
    }
    if (tree.kind === "collection") return `${listKey}.provider`
    if (tree.kind !== "lifetime") return tree.inline ? modified(tree) : declare(tree.id, () => modified(tree))
    const options = () =>
      record([
        ["wiring", entry(tree.children[0]!)],
        ["given", record(tree.given.map((key) => [key, tag(key)]))],
        ["overrides", tags(tree.shadows)],
      ])
    return `${declare(tree.id, () => `Lifetime.make("${tree.id}", ${options()})`)}.provider`
  }

  const app = entry(wiring)
  const options = record([
    ...(roots ? [["roots", tags(roots)]] : []),
    ...(outside.length > 0 ? [["needs", tags(outside)]] : []),
  ])
  if (environment) declare("all", () => `Environment.make({ ${environment}: ${app} })`)
  declare("layer", () =>
    environment
      ? `Environment.toLayer(all, { name: "${environment}" }, ${options})`
      : `Wiring.toLayer(${app}, ${options})`,
  )
  if (expected) {
    const identifiers = (names: Array<string>) =>
      ["never", ...names.map((name) => `typeof ${name}.Identifier`)].join(" | ")
    const exposed = [
      ...Object.keys(expected.services).map(tag),
      ...(environment ? ["Environment.Current"] : []),
    ]
    lines.push(`true satisfies Same<Layer.Success<typeof layer>, ${identifiers(exposed)}>`)
    lines.push(`true satisfies Same<Layer.Services<typeof layer>, ${identifiers(outside.map(tag))}>`)
  }
  return [`export const wiring${seed} = (log: Log) => {`, ...lines, "return layer"].join("\n  ") + "\n}"
}
