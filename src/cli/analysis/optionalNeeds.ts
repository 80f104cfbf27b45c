/** Finds the services that layers use if they are there, which no type shows. */
import type { Node } from "typescript/ast"
import type { SourceLayer, SourceService } from "../../inspect/source/model.ts"
import { contains, descendants } from "../source/program.ts"
import type { Reader } from "../source/reader.ts"
import { mentionsOf } from "./mentions.ts"

const optionalLookup = /\b(serviceOption|Context\.get(Option|OrElse|OrUndefined))\b/

/** Finds `lookup` and each mention of a function or an effect that leads to it. The search stops at a layer or a class. */
const referencesLeadingTo = (reader: Reader, lookup: Node): ReadonlySet<Node> => {
  const { ast, checker } = reader.program
  const declarationAround = (node: Node): Node | undefined => {
    if (ast.isSourceFile(node)) return undefined
    const isTop = ast.isVariableDeclaration(node) && ast.isSourceFile(node.parent.parent.parent)
    if (isTop) return reader.services.signatureOf(checker.getTypeAtLocation(node.name)) ? undefined : node
    return ast.isFunctionDeclaration(node) && ast.isSourceFile(node.parent)
      ? node
      : declarationAround(node.parent)
  }
  const references = new Set([lookup])
  const declarations = new Set<Node>()
  for (const node of references) {
    const declaration = declarationAround(node)
    if (!declaration || declarations.has(declaration)) continue
    declarations.add(declaration)
    for (const mention of mentionsOf(reader, declaration)) references.add(mention)
  }
  return references
}

/** Gives, for a leaf, the services of `layers` that it asks for: in its text, its service's class, or what those call. */
export const optionalNeeds = (
  reader: Reader,
  layers: ReadonlyArray<SourceLayer>,
): ((leaf: SourceLayer) => ReadonlyArray<SourceService>) => {
  const { ast } = reader.program
  const provided = new Set(layers.flatMap(({ provides }) => provides))
  const lookups = reader.program
    .sourcesWith((text) => optionalLookup.test(text))
    .flatMap((source) => descendants(source).filter(ast.isCallExpression))
    .filter(
      ({ expression }) => optionalLookup.test(expression.getText()) && !expression.getText().includes("("),
    )
    .flatMap((call) =>
      call.arguments.flatMap((tag) => {
        const service = reader.services.tagAt(tag)?.service
        return service && provided.has(service)
          ? [{ service, references: [...referencesLeadingTo(reader, call)] }]
          : []
      }),
    )
  return (leaf) => {
    const { node, variable } = reader.originOf(leaf)
    const classes = leaf.provides.map((service) => reader.services.tagOf(service)?.declaration)
    const texts = [node, variable?.owner?.declaration, ...classes].filter((text) => text !== undefined)
    return lookups.flatMap(({ service, references }) =>
      references.some((step) => texts.some((text) => contains(text, step))) ? [service] : [],
    )
  }
}
