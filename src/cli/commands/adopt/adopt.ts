/** Turns a hand-wired layer into a wiring. */
import type { SourceLayer } from "../../../inspect/source/model.ts"
import { isComposite, LayerAnalysis } from "../../analysis/layerAnalysis.ts"
import type { Proposal } from "../../edit/editProject.ts"
import { covers } from "../../edit/edits.ts"
import { compileError, newProblems, typeChange } from "../../edit/verify.ts"
import type { Variable } from "../../source/names.ts"
import { cached, fileOfNode, moduleName } from "../../source/program.ts"
import type { Project } from "../../source/project.ts"
import type { Reader } from "../../source/reader.ts"
import { reportOf } from "./report.ts"
import { type Adoption, rewrite } from "./rewrite/rewrite.ts"
import { type PipePrefix, Site } from "./rewrite/site.ts"
import { arrange, type FileScope } from "./search/arrange.ts"
import { HandWiring, simulationsOf } from "./search/handWiring.ts"
import { layersAround, usersOf } from "./search/outerLayers.ts"

const fileScopeOf = (reader: Reader, site: Site): ((prefix: PipePrefix) => FileScope) => {
  const answers = new Map<object, boolean>()
  const canName = (variable: Variable | undefined) =>
    variable !== undefined &&
    cached(answers, variable, () => site.imports.canName(variable, site.statement.pos))
  const hasName = (layer: SourceLayer) => canName(reader.originOf(layer).variable)
  return (prefix) => ({
    hasTag: (service) => canName(reader.services.tagOf(service)),
    hasName,
    unwritable: (decomposition) => {
      const dropped = [
        prefix.range,
        ...site.obsoleteStatements(prefix, decomposition).map(({ pos, end }) => ({ start: pos, end })),
      ]
      return [...decomposition.units].filter((unit) => {
        const range = site.rangeOf(unit)
        return range ? !dropped.some((each) => covers(each, range.start)) : !hasName(unit)
      })
    },
  })
}

/** Tells why this adoption cannot replace the hand wiring, if there is a reason. */
const obstacleOf = (reader: Reader, scope: FileScope, adoption: Adoption): string | undefined => {
  const { prefix, opened, choices, listing, handWiring, units, sealed } = adoption
  const isWritable = scope.unwritable(adoption).length === 0
  if (opened.size === 0 && (sealed.size === 0 || !isWritable)) {
    return `it would have to stay whole, as ${choices.whole.get(prefix.layer)}`
  }
  const untagged = listing.needs.find((need) => !scope.hasTag(need))
  if (untagged)
    return `it needs ${untagged.name}, which this file has no tag for; adopt the layer that meets that need`
  const { AnyOrUnknown } = reader.program.compiler.api.TypeFlags
  const untyped = [...units]
    .flatMap((unit) => (unit.isTyped ? [] : handWiring.analysis.outputsOf(unit)))
    .find((leaf) => {
      const { type } = reader.originOf(leaf)
      const types = type ? reader.services.layerTypes(type) : []
      return !leaf.isTyped && (types.length !== 1 || types[0]!.provides.flags & AnyOrUnknown)
    })
  return untyped && `the type of ${untyped.name} does not say what it provides; give it one that does`
}

/** Listing a layer is worth more than declaring it, so that a setting is left outside before it holds others together. */
const scoreOf = ({ listing }: Adoption): number =>
  listing.entries.reduce(
    (sum, { place, isDeclared }) => sum + (place === "outside" ? 0 : isDeclared ? 3 : 2),
    0,
  )

const isIdeal = ({ choices, units, handWiring }: Adoption): boolean =>
  choices.plain.size === 0 &&
  [...units].every((unit) => unit.form.kind === "leaf" && handWiring.analysis.roleOf(unit) === "service")

/** The best adoption of the root, or of the start of its pipe. */
const bestOf = (reader: Reader, site: Site, root: SourceLayer, plain: boolean) => {
  const analysis = new LayerAnalysis(reader, [root])
  const simulations = simulationsOf(
    site.prefixes.map(({ layer }) => layer),
    analysis,
  )
  const scopeFor = fileScopeOf(reader, site)
  const users = [root, ...usersOf(reader, root)]
  const obstacles: Array<string> = []
  let best: { readonly adoption: Adoption; readonly scope: FileScope } | undefined
  for (const prefix of site.prefixes.filter(({ layer }) => isComposite(layer))) {
    const scope = scopeFor(prefix)
    const shared = layersAround(users, prefix.layer)
    const handWiring = new HandWiring(prefix.layer, analysis, simulations)
    if (best && 3 * handWiring.layers.length <= scoreOf(best.adoption)) break
    const adoption = { ...arrange(handWiring, scope, { plain, shared }), prefix, shared }
    const obstacle = obstacleOf(reader, scope, adoption)
    if (obstacle) obstacles.push(obstacle)
    else if (!best || scoreOf(adoption) > scoreOf(best.adoption)) best = { adoption, scope }
    if (!obstacle && isIdeal(adoption)) break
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
): Proposal => {
  const { reader } = project
  const root = project.read(file, name)
  const unchanged = { changes: [], report: `${root.name} is a wiring already.` }
  if (root.kind !== "layer" || root.form.kind === "built") return unchanged
  const site = new Site(reader, root)
  if (site.prefixes.some(({ layer }) => layer.form.kind === "built")) return unchanged
  const { adoption, scope } = bestOf(reader, site, root, plain)

  const rootFile = fileOfNode(site.source)
  const variable = reader.originOf(root).variable!.root.name
  const title =
    variable === "default" ? moduleName(rootFile).replace(/^\P{ID_Start}+|\P{ID_Continue}/gu, "") : variable
  const attempt = (isExported: boolean) => {
    const { text, wiring } = rewrite(reader, site, adoption, { name: title, isExported })
    const after = project.withTexts(new Map([[rootFile, text]]))
    return { text, wiring, after, problems: newProblems(project, after, [rootFile]) }
  }
  const first = attempt(true)
  const isPrivate = first.problems.length > 0 && first.problems.every(({ code }) => isAboutExport(code))
  const { text, wiring, after, problems } = isPrivate ? attempt(false) : first
  if (problems.length > 0) throw compileError(problems)

  const changed = typeChange(project, after, rootFile, variable)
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
    changes: [{ file: rootFile, before: site.source.text, after: text }],
    report: reportOf(adoption, scope, wiring, plain) + note,
  }
}
