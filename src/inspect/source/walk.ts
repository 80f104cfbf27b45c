/** Questions about what has been read. None of them asks the compiler. */
import type { SourceEntry, SourceLayer, SourceWiring } from "./model.ts"

/** The layers that a layer is directly made of. */
export const partsOf = ({ form }: SourceLayer): ReadonlyArray<SourceLayer> => {
  switch (form.kind) {
    case "leaf":
      return []
    case "merge":
      return form.parts
    case "provide":
    case "provideMerge":
      return [...form.those, form.self]
    case "through":
      return form.inner
    case "declared":
    case "ambient":
      return [form.layer]
    case "built":
      return entriesOf(form.wiring)
  }
}

/** The layer inside `Provider.fromLayer` and `Provider.ambient`. */
export const coreOf = (layer: SourceLayer): SourceLayer =>
  layer.form.kind === "declared" || layer.form.kind === "ambient" ? coreOf(layer.form.layer) : layer

/** `layers` and all that they are made of, once each. */
export const within = (layers: Iterable<SourceLayer>): Set<SourceLayer> => {
  const found = new Set(layers)
  for (const layer of found) for (const part of partsOf(layer)) found.add(part)
  return found
}

/** The layers that `provide` or `dependencies` gives to a part of `layer`, at any depth, once each. */
export const sealedIn = (layer: SourceLayer): ReadonlyArray<SourceLayer> => {
  const opened = (each: SourceLayer): ReadonlyArray<SourceLayer> =>
    each.form.kind === "merge" ? each.form.parts.flatMap(opened) : [each]
  const given = [...within([layer])].flatMap(({ form }) => (form.kind === "provide" ? form.those : []))
  return [...new Set(given.flatMap(opened))]
}

/** A wiring's layers as listed, with its swaps carried out and each module once. Overrides are left out. */
export const entriesOf = (wiring: SourceWiring): ReadonlyArray<SourceLayer> => {
  const modules = new Set<SourceWiring>()
  const flatten = (
    entry: SourceEntry,
    swaps: ReadonlyArray<ReadonlyArray<SourceEntry>>,
  ): Array<SourceLayer> => {
    const at = swaps.findIndex(([taken]) => taken === entry)
    if (at >= 0)
      return swaps[at]!.slice(1).flatMap((replacement) => flatten(replacement, swaps.slice(at + 1)))
    if (entry.kind === "layer") return [entry]
    if (modules.has(entry)) return []
    if (entry.form === "module") modules.add(entry)
    const [self, ...rest] = entry.listed
    if (self && entry.form === "swap") return flatten(self, [rest, ...swaps])
    return (self && entry.form === "override" ? [self] : entry.listed).flatMap((each) => flatten(each, swaps))
  }
  return flatten(wiring, [])
}
