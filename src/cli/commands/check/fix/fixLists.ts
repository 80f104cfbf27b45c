/** Brings the lists of a `Provider.fromLayer` into line with its layer's type. */
import type { Expression, SourceFile } from "typescript/ast"
import type { SourceLayer, SourceService } from "../../../../inspect/source/model.ts"
import { type Edit, editList } from "../../../edit/edits.ts"
import type { Imports } from "../../../edit/imports.ts"
import type { Reader } from "../../../source/reader.ts"

export interface Fix {
  readonly source: SourceFile
  readonly edits: ReadonlyArray<Edit>
  /** For the report. */
  readonly message: string
}

export const fixLists = (
  reader: Reader,
  declared: SourceLayer,
  importsOf: (source: SourceFile) => Imports,
): ReadonlyArray<Fix> => {
  const { calls, services, names, program } = reader
  const { node } = reader.originOf(declared)
  if (declared.form.kind !== "declared" || !program.ast.isCallExpression(node)) return []
  const { layer } = declared.form
  const source = node.getSourceFile()
  const fields = calls.fieldsOf(node.arguments[1])
  return (layer.isTyped ? (["provides", "needs"] as const) : []).flatMap((field): Array<Fix> => {
    const value = fields.get(field)
    const written = value && calls.elementsOf(value)
    if (!value || !written) return []
    const tags = new Map(written.map((element) => [element, services.tagAt(element)]))
    // No type shows that a layer reads a reference, so one that is listed stays.
    const isStale = (element: Expression) => {
      const tag = tags.get(element)
      return tag !== undefined && !tag.isOptional && !layer[field].includes(tag.service)
    }
    const stale = written.filter(isStale)
    const missing = layer[field].filter(
      (service) => ![...tags.values()].some((tag) => tag?.service === service),
    )
    if (stale.length + missing.length === 0) return []
    const left = (why: string) => [
      { source, edits: [], message: `left the ${field} of ${layer.name}, as ${why}` },
    ]
    const list = names.bare(value)
    const isOwn = program.ast.isArrayLiteralExpression(list) && node.pos <= list.pos && list.end <= node.end
    if (!isOwn || list.getSourceFile() !== source || stale.some(({ parent }) => parent !== list)) {
      return left("the list is not written in the call")
    }
    const imports = importsOf(source)
    const canName = (service: SourceService) =>
      service.hasTag && imports.canName(services.tagOf(service)!, node.pos)
    const untagged = missing.find((service) => !canName(service))
    if (untagged) return left(`this file has no tag for ${untagged.name}`)
    const added = missing.map((service) => imports.name(services.tagOf(service)!))
    const inside = list.getStart() + 1
    const edits =
      list.elements.length > 0
        ? editList(
            source.text,
            [...list.elements],
            (element) => stale.some((each) => each === element),
            added,
          )
        : [{ start: inside, end: inside, text: added.join(", ") }]
    const changes = [
      ...added.map((name) => `added ${name}`),
      ...stale.map((each) => `removed ${each.getText()}`),
    ]
    return [{ source, edits, message: `${field} of ${layer.name}: ${changes.join(", ")}` }]
  })
}
