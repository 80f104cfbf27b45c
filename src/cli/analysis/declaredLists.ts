/** Reads the two lists of a `Provider.fromLayer`, which its type does not show once they are out of date. */
import type { Project, SourceLayer, SourceService } from "../source/index.ts"

export interface DeclaredLists {
  readonly provides: ReadonlyArray<SourceService>
  readonly needs: ReadonlyArray<SourceService>
  /** Whether the layer's type tells all that they do. It has no reference, and not the key of every service. */
  readonly isPlain: boolean
}

/** Undefined unless both lists are written out, and hold tags only. */
export const declaredListsOf = ({ reader }: Project, declared: SourceLayer): DeclaredLists | undefined => {
  const { node } = reader.originOf(declared)
  const fields = reader.calls.fieldsOf(
    reader.program.ast.isCallExpression(node) ? node.arguments[1] : undefined,
  )
  const [first, second] = ["provides", "needs"].map((name) => {
    const list = fields.get(name)
    return list && reader.calls.elementsOf(list)
  })
  if (!first || !second) return undefined
  const tags = reader.services.tagsAt([...first, ...second])
  if (!tags.every((tag) => tag !== undefined)) return undefined
  const provides = tags.slice(0, first.length)
  const needs = tags.slice(first.length)
  const required = (list: typeof tags) =>
    list.flatMap(({ service, isOptional }) => (isOptional ? [] : service))
  return {
    provides: required(provides),
    needs: required(needs),
    isPlain: tags.every(({ service, isOptional }) => service.hasTag && !isOptional),
  }
}
