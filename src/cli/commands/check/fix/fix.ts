/** Mends the faults of a wiring that have one answer. */
import type { SourceFile } from "typescript/ast"
import type { Source, SourceLayer, SourceWiring } from "../../../../inspect/source/model.ts"
import { cached, fileOfNode } from "../../../source/program.ts"
import type { Project } from "../../../source/project.ts"
import { entriesOf, partsOf } from "../../../../inspect/source/walk.ts"
import type { Outcome } from "../../adopt/adopt.ts"
import { applied, shown } from "../../../edit/edits.ts"
import { Imports, referencesIn } from "../../../edit/imports.ts"
import { type Mend, mendLists } from "./fixLists.ts"
import { Natures } from "../../../analysis/layerAnalysis.ts"
import { mendOrder } from "./fixOrder.ts"
import { covers } from "../../adopt/rewrite/site.ts"
import { Style } from "../../../edit/style.ts"
import { newProblems, refusal } from "../../../edit/verify.ts"

const childrenOf = (source: Source): ReadonlyArray<Source> => {
  if (source.kind === "environments") return [...source.wirings.values()]
  if (source.kind === "wiring") return source.listed
  return source.form.kind === "built" ? [source.form.wiring] : partsOf(source)
}

const reachedFrom = (sources: ReadonlyArray<Source>): Array<Source> => {
  const found = new Set(sources)
  for (const source of found) for (const child of childrenOf(source)) found.add(child)
  return [...found]
}

const isLayer = (source: Source): source is SourceLayer => source.kind === "layer"
const isWiring = (source: Source): source is SourceWiring => source.kind === "wiring"

/** The mends of one round. Two in one file may overlap, so the lists go first, and then one order at a time. */
const mendsOf = ({ reader }: Project, roots: ReadonlyArray<Source>): ReadonlyArray<Mend> => {
  const sources = reachedFrom(roots)
  const imports = new Map<SourceFile, Imports>()
  const importsOf = (source: SourceFile) =>
    cached(imports, source, () => new Imports(reader, source, new Style(source.text)))
  const lists = sources.filter(isLayer).flatMap((layer) => mendLists(reader, layer, importsOf))
  if (lists.some(({ edits }) => edits.length > 0)) {
    const importing = [...imports].map(([source, each]): Mend => {
      const edits = lists.flatMap((mend) => (mend.source === source ? mend.edits : []))
      const used = referencesIn(reader, source).filter(
        (node) => !edits.some((edit) => covers(edit, node.getStart())),
      )
      return { source, edits: each.edits(new Set(used.map(({ text }) => text))), said: "" }
    })
    return [...lists, ...importing]
  }
  const wirings = sources.filter(isWiring)
  const natures = new Natures(reader, sources.filter(isLayer))
  const included = new Set(wirings.flatMap(({ listed }) => listed))
  const orders = wirings
    .filter((wiring) => !included.has(wiring))
    .flatMap((top) => {
      const all = entriesOf(top)
      return reachedFrom([top])
        .filter(isWiring)
        .flatMap((wiring) => mendOrder(reader, natures, wiring, all))
    })
  const first = orders.find(({ edits }) => edits.length > 0)
  return first ? [first] : [...lists, ...orders]
}

export const fixIn = (project: Project, file: string, name: string | undefined): Outcome => {
  const before = new Map<string, string>()
  const texts = new Map<string, string>()
  const states = new Set<string>()
  const said = new Set<string>()
  let current = project
  for (;;) {
    const mends = mendsOf(current, name === undefined ? current.readAll(file) : [current.read(file, name)])
    for (const mend of mends) if (mend.said) said.add(`${shown(fileOfNode(mend.source))}: ${mend.said}`)
    const sources = new Set(mends.flatMap(({ source, edits }) => (edits.length > 0 ? [source] : [])))
    if (sources.size === 0) break
    for (const source of sources) {
      cached(before, fileOfNode(source), () => source.text)
      texts.set(
        fileOfNode(source),
        applied(
          source.text,
          mends.flatMap((each) => (each.source === source ? each.edits : [])),
        ),
      )
    }
    const state = JSON.stringify([...texts])
    if (states.has(state))
      throw new Error("Two wirings need the layers of one list in different orders; no file was touched")
    states.add(state)
    current = project.withTexts(texts)
  }
  // A true list may show that a service has no provider. That is for `check` to say, and no reason to keep a false one.
  const problems = newProblems(project, current, [...texts.keys()]).filter(
    ({ code }) => !verdicts.includes(code),
  )
  if (problems.length > 0) throw refusal(problems)
  return {
    changes: [...texts].map(([path, after]) => ({ file: path, before: before.get(path)!, after })),
    report: said.size > 0 ? [...said].join("\n") : "There is nothing to fix.",
  }
}

/** The codes that a wiring's faults come under: a `this` or an argument that does not fit. */
const verdicts = [2684, 2345]
