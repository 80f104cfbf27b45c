/** Finds the services that layers use if they are there, which no type shows. */
import type { Node } from "typescript/ast"
import type { SourceLayer, SourceService } from "../../inspect/source/model.ts"
import { contains, descendants } from "../source/program.ts"
import type { Reader } from "../source/reader.ts"
import { mentionsOf } from "./mentions.ts"

const asks = /\b(serviceOption|Context\.get(Option|OrElse|OrUndefined))\b/

/** `question`, and each mention of a function or an effect that leads to it. A layer or a class ends the trail. */
const trailOf = (reader: Reader, question: Node): ReadonlySet<Node> => {
  const { ast, checker } = reader.program
  const holderOf = (node: Node): Node | undefined => {
    if (ast.isSourceFile(node)) return undefined
    const isTop = ast.isVariableDeclaration(node) && ast.isSourceFile(node.parent.parent.parent)
    if (isTop) return reader.services.signatureOf(checker.getTypeAtLocation(node.name)) ? undefined : node
    return ast.isFunctionDeclaration(node) && ast.isSourceFile(node.parent) ? node : holderOf(node.parent)
  }
  const [trail, holders] = [new Set([question]), new Set<Node>()]
  for (const node of trail) {
    const holder = holderOf(node)
    if (!holder || holders.has(holder)) continue
    holders.add(holder)
    for (const mention of mentionsOf(reader, holder)) trail.add(mention)
  }
  return trail
}

/** Gives, for a leaf, the services of `layers` that it asks for: in its text, its service's class, or what those call. */
export const optionalNeeds = (
  reader: Reader,
  layers: ReadonlyArray<SourceLayer>,
): ((leaf: SourceLayer) => ReadonlyArray<SourceService>) => {
  const { ast } = reader.program
  const provided = new Set(layers.flatMap(({ provides }) => provides))
  const questions = reader.program
    .sourcesWith((text) => asks.test(text))
    .flatMap((source) => descendants(source).filter(ast.isCallExpression))
    .filter(({ expression }) => asks.test(expression.getText()) && !expression.getText().includes("("))
    .flatMap((call) =>
      call.arguments.flatMap((tag) => {
        const service = reader.services.tagAt(tag)?.service
        return service && provided.has(service) ? [{ service, trail: [...trailOf(reader, call)] }] : []
      }),
    )
  return (leaf) => {
    const { node, variable } = reader.originOf(leaf)
    const classes = leaf.provides.map((service) => reader.services.tagOf(service)?.declaration)
    const texts = [node, variable?.owner?.declaration, ...classes].filter((text) => text !== undefined)
    return questions.flatMap(({ service, trail }) =>
      trail.some((step) => texts.some((text) => contains(text, step))) ? [service] : [],
    )
  }
}
