/** Turns a hand-wired layer into a wiring. */
import type { SourceLayer } from "../../../inspect/source/model.ts"
import type { Variable } from "../../source/names.ts"
import { cached, fileOfNode, moduleName } from "../../source/program.ts"
import type { Project } from "../../source/project.ts"
import type { Reader } from "../../source/reader.ts"
import { arrange, type Vocabulary } from "./search/arrange.ts"
import type { Change } from "../../edit/edits.ts"
import { Hand, readingsOf } from "./search/handWiring.ts"
import { isComposite, Natures } from "../../analysis/layerAnalysis.ts"
import { reportOf } from "./report.ts"
import { type Adoption, rewrite } from "./rewrite/rewrite.ts"
import { covers, type Cut, Site } from "./rewrite/site.ts"
import { around, usersOf } from "./search/outerLayers.ts"
import { newProblems, refusal, typeChange } from "../../edit/verify.ts"

export interface Outcome {
  readonly changes: ReadonlyArray<Change>
  readonly report: string
}

const vocabularyOf = (reader: Reader, site: Site): ((cut: Cut) => Vocabulary) => {
  const answers = new Map<object, boolean>()
  const canName = (variable: Variable | undefined) =>
    variable !== undefined &&
    cached(answers, variable, () => site.imports.canName(variable, site.statement.pos))
  const hasName = (layer: SourceLayer) => canName(reader.originOf(layer).variable)
  return (cut) => ({
    hasTag: (service) => canName(reader.services.tagOf(service)),
    hasName,
    unwritable: (pieces) => {
      const dropped = [cut.range, ...site.spent(cut, pieces).map(({ pos, end }) => ({ start: pos, end }))]
      return [...pieces.units].filter((unit) => {
        const range = site.rangeOf(unit)
        return range ? !dropped.some((each) => covers(each, range.start)) : !hasName(unit)
      })
    },
  })
}

/** Why no wiring can stand for it. */
const obstacleOf = (reader: Reader, words: Vocabulary, adoption: Adoption): string | undefined => {
  const { cut, opened, choices, listing, hand, units, sealed } = adoption
  const isWritable = words.unwritable(adoption).length === 0
  if (opened.size === 0 && (sealed.size === 0 || !isWritable)) {
    return `it would have to stay whole, as ${choices.whole.get(cut.layer)}`
  }
  const untagged = listing.needs.find((need) => !words.hasTag(need))
  if (untagged)
    return `it needs ${untagged.name}, which this file has no tag for; adopt the layer that meets that need`
  const { AnyOrUnknown } = reader.program.compiler.api.TypeFlags
  const vague = [...units]
    .flatMap((unit) => (unit.isTyped ? [] : hand.natures.outputsOf(unit)))
    .find((leaf) => {
      const { type } = reader.originOf(leaf)
      const types = type ? reader.services.layerTypes(type) : []
      return !leaf.isTyped && (types.length !== 1 || types[0]!.provides.flags & AnyOrUnknown)
    })
  return vague && `the type of ${vague.name} does not say what it provides; give it one that does`
}

/** Listing a layer is worth more than declaring it, so that a setting is left outside before it holds others together. */
const worthOf = ({ listing }: Adoption): number =>
  listing.entries.reduce(
    (sum, { place, isDeclared }) => sum + (place === "outside" ? 0 : isDeclared ? 3 : 2),
    0,
  )

const isFlawless = ({ choices, units, hand }: Adoption): boolean =>
  choices.plain.size === 0 &&
  [...units].every((unit) => unit.form.kind === "leaf" && hand.natures.of(unit) === "service")

/** The best adoption of the root, or of the start of its pipe. */
const bestOf = (reader: Reader, site: Site, root: SourceLayer, plain: boolean) => {
  const natures = new Natures(reader, [root])
  const readings = readingsOf(
    site.cuts.map(({ layer }) => layer),
    natures,
  )
  const wordsFor = vocabularyOf(reader, site)
  const users = [root, ...usersOf(reader, root)]
  const obstacles: Array<string> = []
  let best: { readonly adoption: Adoption; readonly words: Vocabulary } | undefined
  for (const cut of site.cuts.filter(({ layer }) => isComposite(layer))) {
    const [words, shared] = [wordsFor(cut), around(users, cut.layer)]
    const hand = new Hand(cut.layer, natures, readings)
    if (best && 3 * hand.layers.length <= worthOf(best.adoption)) break
    const adoption = { ...arrange(hand, words, { plain, shared }), cut, shared }
    const obstacle = obstacleOf(reader, words, adoption)
    if (obstacle) obstacles.push(obstacle)
    else if (!best || worthOf(adoption) > worthOf(best.adoption)) best = { adoption, words }
    if (!obstacle && isFlawless(adoption)) break
  }
  if (best) return best
  const inner =
    root.form.kind === "through" ? root.form.inner.filter((each) => each.isNamed && isComposite(each)) : []
  const hint = inner.length > 0 ? `; try ${inner.map(({ name }) => name).join(", ")}` : ""
  const reason = obstacles[0] ?? `it is not made with Layer.provide, provideMerge, merge or mergeAll${hint}`
  throw new Error(`${root.name} cannot be adopted: ${reason}`)
}

/** The errors of a type that a declaration file cannot spell. */
const isAboutExport = (code: number): boolean =>
  [2742, 2883, 7056].includes(code) || (code >= 4000 && code < 5000) || (code >= 9005 && code < 9040)

export const adoptIn = (
  project: Project,
  file: string,
  name: string | undefined,
  plain: boolean,
): Outcome => {
  const { reader } = project
  const root = project.read(file, name)
  const unchanged = { changes: [], report: `${root.name} is a wiring already.` }
  if (root.kind !== "layer" || root.form.kind === "built") return unchanged
  const site = new Site(reader, root)
  if (site.cuts.some(({ layer }) => layer.form.kind === "built")) return unchanged
  const { adoption, words } = bestOf(reader, site, root, plain)

  const home = fileOfNode(site.source)
  const variable = reader.originOf(root).variable!.root.name
  const title =
    variable === "default" ? moduleName(home).replace(/^\P{ID_Start}+|\P{ID_Continue}/gu, "") : variable
  const attempt = (isExported: boolean) => {
    const { text, wiring } = rewrite(reader, site, adoption, { name: title, isExported })
    const after = project.withTexts(new Map([[home, text]]))
    return { text, wiring, after, problems: newProblems(project, after, [home]) }
  }
  const first = attempt(true)
  const isPrivate = first.problems.length > 0 && first.problems.every(({ code }) => isAboutExport(code))
  const { text, wiring, after, problems } = isPrivate ? attempt(false) : first
  if (problems.length > 0) throw refusal(problems)

  const changed = typeChange(project, after, home, variable)
  if (changed) throw new Error(`The type of ${root.name} would change, so no file was touched: ${changed}`)
  const starts = site.source.statements.some(
    (each) =>
      reader.program.ast.isExpressionStatement(each) && /\brun(Main|Fork|Promise|Sync)/.test(each.getText()),
  )
  const note = isPrivate
    ? `\n\n${wiring} is not exported, as a declaration file could not spell its type.`
    : starts
      ? `\n\nThis file starts the application. Move ${wiring} to a file of its own before a test imports it.`
      : ""
  return {
    changes: [{ file: home, before: site.source.text, after: text }],
    report: reportOf(adoption, words, wiring, plain) + note,
  }
}
