/** The layers that a project builds together with a given one. Those that are also inside it are shared by hand. */
import type { Node } from "typescript/ast"
import type { SourceLayer } from "../../../../inspect/source/model.ts"
import { partsOf } from "../../../../inspect/source/walk.ts"
import { mentionsOf } from "../../../analysis/mentions.ts"
import type { Reader } from "../../../source/reader.ts"

/** The outermost layers of each statement that uses `root`, or uses a variable whose layer does. */
export const usersOf = (reader: Reader, root: SourceLayer): ReadonlyArray<SourceLayer> => {
  const { ast, checker } = reader.program
  const statementOf = (node: Node): Node =>
    ast.isSourceFile(node.parent) || ast.isBlock(node.parent) ? node : statementOf(node.parent)
  const statements = new Set(
    mentionsOf(reader, reader.originOf(root).variable!.declaration!).map(statementOf),
  )
  for (const statement of statements) {
    const declared = ast.isVariableStatement(statement) ? statement.declarationList.declarations : []
    for (const declaration of declared) {
      if (!reader.services.signatureOf(checker.getTypeAtLocation(declaration.name))) continue
      for (const mention of mentionsOf(reader, declaration)) statements.add(statementOf(mention))
    }
  }
  return [...statements].flatMap((statement) => reader.layersWrittenIn([statement]))
}

/** What `layers` are made of, without looking into `excluded`. */
export const layersAround = (
  layers: ReadonlyArray<SourceLayer>,
  excluded: SourceLayer,
): ReadonlySet<SourceLayer> => {
  const found = new Set(layers)
  for (const layer of found) if (layer !== excluded) for (const part of partsOf(layer)) found.add(part)
  return found
}
