/** Writes a case as a user would. The same text is compiled and run. */
import type { Verdict } from "../oracle/verdict.ts"
import { isOpener, isReference, listKey, objectKeys, tableKey } from "./keys.ts"
import { type Case, type Leaf, leavesOf, type Tree, valueOf } from "./model.ts"
import { tag, tagNames } from "./tags.ts"

const quoted = JSON.stringify

/** The imports that go before the cases. `from` tells how a file beside this one is imported. */
export const preamble = (from = (file: string) => `./${file}`) =>
  [
    `import { Effect, Layer } from "effect"`,
    `import { Choice, Environment, Lazy, Lifetime, Module, Provider, Reloadable, Wiring, Wrapper } from "effect-wiring"`,
    `import { boxed, built, later, layerOf, type Log, type Needed, type Provided, type Same } from "${from("kit.ts")}"`,
    `import { ${tagNames.join(", ")} } from "${from("tags.ts")}"`,
  ].join("\n")

const fromLog = (name: string, lines: Array<string>) =>
  [`export const ${name} = (log: Log) => {`, ...lines].join("\n  ") + "\n}"

/** `application` declares `wiring12`, a function from a log to the layer. `parts` has what it imports. */
export const render = (
  { seed, wiring, roots, outside, environment, packaged }: Case,
  { expected, exposed }: Verdict,
) => {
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

  const needsOf = ({ needs, optional }: Leaf) =>
    record([
      ...needs.map((each) => [each, use(each)]),
      ...optional.map((each) => [each, isReference(each) ? each : `Provider.optional(${use(each)})`]),
    ])

  const constructed = (leaf: Leaf): string => {
    const { id, kind, form, provides, needs, optional } = leaf
    const [key = ""] = provides
    const value = objectKeys.includes(key) ? `boxed(${quoted(valueOf(id, key))})` : quoted(valueOf(id, key))
    const wants = needsOf(leaf)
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

  /** The tag of a lifetime, a lazy part or a reloadable one. */
  const opener = (leaf: Leaf) => {
    const inside = entry(leaf.children[0]!)
    if (leaf.kind === "lazy") return `Lazy.make(${tag(leaf.shadows[0]!)}, ${inside})`
    if (leaf.kind === "reloadable")
      return `Reloadable.make("${leaf.provides[0]}", { wiring: ${inside}, exposes: ${tags(leaf.shadows)}, needs: ${needsOf(leaf)} })`
    const given = record(leaf.given.map((key) => [key, tag(key)]))
    return `Lifetime.make("${leaf.id}", { wiring: ${inside}, given: ${given}, overrides: ${tags(leaf.shadows)} })`
  }

  const module = ({ name, children, exposes }: Leaf) =>
    `Module.make("${name}", { wiring: ${entry(children[0]!)}${exposes ? `, exposes: ${tags(exposes)}` : ""} })`

  let rewrites = 0
  const entry = (tree: Tree): string => {
    if (tree.kind === "wiring") return `Wiring.make(${tree.entries.map(entry).join(", ")})`
    if (tree.kind === "override" || tree.kind === "swap") {
      const operands = tree.kind === "swap" ? [tree.taken, tree.replacement] : tree.overrides
      const call = `Wiring.${tree.kind}(${[tree.self, ...operands].map(entry).join(", ")})`
      return declare(`w${rewrites++}`, () => call)
    }
    if (tree.kind === "collection") return `${listKey}.provider`
    if (tree.kind === "keyed") return `${tableKey}.provider`
    if (tree.kind === "module") return declare(tree.id, () => module(tree))
    const [key = ""] = tree.provides
    if (isOpener(key)) return `${declare(tag(key), () => opener(tree))}.provider`
    return tree.inline ? modified(tree) : declare(tree.id, () => modified(tree))
  }

  const app = packaged === undefined ? entry(wiring) : declare("app", () => entry(wiring))
  const options = record([
    ...(roots ? [["roots", tags(roots)]] : []),
    ...(outside.length > 0 ? [["needs", tags(outside)]] : []),
  ])
  if (environment) declare("all", () => `Environment.make({ ${environment}: ${app} })`)
  const exported = [...declared].slice(0, Math.ceil(declared.size * (packaged ?? 0)))
  declare("layer", () =>
    environment
      ? `Environment.toLayer(all, { name: "${environment}" }, ${options})`
      : `Wiring.toLayer(${app}, ${options})`,
  )
  if (expected) {
    const identifiers = (names: Array<string>) =>
      ["never", ...names.map((name) => `typeof ${name}.Identifier`)].join(" | ")
    const provided = [...exposed.map(tag), ...(environment ? ["Environment.Current"] : [])]
    lines.push(`true satisfies Same<Provided<typeof layer>, ${identifiers(provided)}>`)
    lines.push(`true satisfies Same<Needed<typeof layer>, ${identifiers(outside.map(tag))}>`)
  }
  if (exported.length === 0)
    return { parts: "", application: fromLog(`wiring${seed}`, [...lines, "return layer"]) }
  const names = `{ ${exported.join(", ")} }`
  return {
    parts: fromLog(`parts${seed}`, [...lines.slice(0, exported.length), `return ${names}`]),
    application: fromLog(`wiring${seed}`, [
      `const ${names} = packaged.parts${seed}(log)`,
      ...lines.slice(exported.length),
      "return layer",
    ]),
  }
}
