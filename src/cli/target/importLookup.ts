/** Joins the values of an import to the source, through the expressions that gave them. */
import { realpathSync } from "node:fs"
import type { SourceLookup } from "../../inspect/source/lookup.ts"
import type { Evaluated } from "../loader/evaluate.ts"
import type { Site } from "../loader/instrumentation.ts"
import type { Project, SourceLayer, SourceService } from "../source/index.ts"
import { displayPlace } from "../source/paths.ts"
import { cached, descendants } from "../source/program.ts"

export const lookupOfImport = (project: Project, { sitesOf, tags }: Evaluated): SourceLookup => {
  const known = new Map<unknown, SourceLayer | undefined>()
  let ambiguous: ReadonlySet<SourceService> | undefined
  const withKeys = (layer: SourceLayer): SourceLayer => {
    const services = layer.isProvider ? [] : [...layer.provides, ...layer.needs]
    if (services.some(({ key, name }) => key === name && !tags.has(key)))
      ambiguous ??= learnKeys(project, tags)
    return services.some((service) => ambiguous?.has(service)) ? { ...layer, isTyped: false } : layer
  }
  const layerOf = (value: unknown) =>
    cached(known, value, () => {
      const layer = firstTyped(project, sitesOf(value))
      return layer && withKeys(layer)
    })
  return { layerOf, identityOf: (value) => value, displayPlace }
}

/** Of the expressions that gave a value, the first whose type says what it provides. */
const firstTyped = (project: Project, sites: ReadonlyArray<Site>): SourceLayer | undefined => {
  let untyped: SourceLayer | undefined
  for (const { file, start, end } of sites) {
    const source = project.readAt(file, start, end)
    if (source?.kind !== "layer") continue
    if (source.isTyped) return source
    untyped ??= source
  }
  return untyped
}

/**
 * A service whose key no declaration shows goes by the text of its type, while a provider asks for the real key.
 * This gives each such service the key of its tag. It returns those that several tags stand for.
 */
const learnKeys = ({ reader }: Project, tags: Evaluated["tags"]): Set<SourceService> => {
  const keys = new Map<SourceService, Array<string>>()
  for (const [key, { file, start, end }] of tags) {
    const source = reader.program.source(realpathSync(file))
    const nodes = source ? descendants(source, (node) => node.pos <= start && end <= node.end) : []
    const node = nodes
      .filter(reader.program.ast.isExpression)
      .find((each) => each.end === end && each.getStart() === start)
    const tag = node && reader.services.tagAt(node)
    if (tag && !tag.isOptional) cached(keys, tag.service, () => []).push(key)
  }
  for (const [service, [key, other]] of keys) if (other === undefined) Object.assign(service, { key })
  return new Set([...keys].flatMap(([service, all]) => (all.length > 1 ? service : [])))
}
