/** `check --fix` corrects the faults of a wiring that have only one solution. */
import type { SourceFile } from "typescript/ast"
import type { Source, SourceLayer, SourceWiring } from "../../../../inspect/source/model.ts"
import { entriesOf, partsOf } from "../../../../inspect/source/walk.ts"
import { LayerAnalysis } from "../../../analysis/layerAnalysis.ts"
import { editProject, type EditResult, type Proposal } from "../../../edit/editProject.ts"
import { applyEdits, covers } from "../../../edit/edits.ts"
import { Imports, referencesIn } from "../../../edit/imports.ts"
import { Style } from "../../../edit/style.ts"
import { compileError, newProblems } from "../../../edit/verify.ts"
import { displayPath } from "../../../source/paths.ts"
import { cached, fileOfNode } from "../../../source/program.ts"
import type { Project } from "../../../source/project.ts"
import { type Fix, fixLists } from "./fixLists.ts"
import { fixOrder } from "./fixOrder.ts"

const childrenOf = (source: Source): ReadonlyArray<Source> => {
  if (source.kind === "environments") return [...source.wirings.values()]
  if (source.kind === "wiring") return source.listed
  return source.form.kind === "built" ? [source.form.wiring] : partsOf(source)
}

const reachableFrom = (sources: ReadonlyArray<Source>): Array<Source> => {
  const found = new Set(sources)
  for (const source of found) for (const child of childrenOf(source)) found.add(child)
  return [...found]
}

const isLayer = (source: Source): source is SourceLayer => source.kind === "layer"
const isWiring = (source: Source): source is SourceWiring => source.kind === "wiring"

/** The fixes of one round. Two in one file may overlap, so the lists go first, and then one order at a time. */
const fixesOf = ({ reader }: Project, roots: ReadonlyArray<Source>): ReadonlyArray<Fix> => {
  const sources = reachableFrom(roots)
  const imports = new Map<SourceFile, Imports>()
  const importsOf = (source: SourceFile) =>
    cached(imports, source, () => new Imports(reader, source, new Style(source.text)))
  const lists = sources.filter(isLayer).flatMap((layer) => fixLists(reader, layer, importsOf))
  if (lists.some(({ edits }) => edits.length > 0)) {
    const importing = [...imports].map(([source, fileImports]): Fix => {
      const edits = lists.flatMap((each) => (each.source === source ? each.edits : []))
      const used = referencesIn(reader, source).filter(
        (node) => !edits.some((edit) => covers(edit, node.getStart())),
      )
      return { source, edits: fileImports.edits(new Set(used.map(({ text }) => text))), message: "" }
    })
    return [...lists, ...importing]
  }
  const wirings = sources.filter(isWiring)
  const analysis = new LayerAnalysis(reader, sources.filter(isLayer))
  const included = new Set(wirings.flatMap(({ listed }) => listed))
  const orders = wirings
    .filter((wiring) => !included.has(wiring))
    .flatMap((top) => {
      const all = entriesOf(top)
      return reachableFrom([top])
        .filter(isWiring)
        .flatMap((wiring) => fixOrder(reader, analysis, wiring, all))
    })
  const first = orders.find(({ edits }) => edits.length > 0)
  return first ? [first] : [...lists, ...orders]
}

interface FixOptions {
  readonly write?: boolean | undefined
  readonly project?: Project
}

/** Fixes the order of plain layers and the lists of `Provider.fromLayer`. If it throws, no file has been touched. */
export const fix = (target: string, { write = true, project }: FixOptions = {}): Promise<EditResult> =>
  editProject(target, write, fixIn, project)

export const fixIn = (project: Project, file: string, name: string | undefined): Proposal => {
  const before = new Map<string, string>()
  const texts = new Map<string, string>()
  const states = new Set<string>()
  const messages = new Set<string>()
  let current = project
  for (;;) {
    const fixes = fixesOf(current, name === undefined ? current.readAll(file) : [current.read(file, name)])
    for (const each of fixes)
      if (each.message) messages.add(`${displayPath(fileOfNode(each.source))}: ${each.message}`)
    const sources = new Set(fixes.flatMap(({ source, edits }) => (edits.length > 0 ? [source] : [])))
    if (sources.size === 0) break
    for (const source of sources) {
      cached(before, fileOfNode(source), () => source.text)
      texts.set(
        fileOfNode(source),
        applyEdits(
          source.text,
          fixes.flatMap((each) => (each.source === source ? each.edits : [])),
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
    ({ code }) => !wiringFaultCodes.includes(code),
  )
  if (problems.length > 0) throw compileError(problems)
  return {
    changes: [...texts].map(([path, after]) => ({ file: path, before: before.get(path)!, after })),
    report: messages.size > 0 ? [...messages].join("\n") : "There is nothing to fix.",
  }
}

/** The codes that a wiring's faults come under: a `this` or an argument that does not fit. */
const wiringFaultCodes = [2684, 2345]
