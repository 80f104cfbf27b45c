/** Questions about a syntax tree. */
import type { Node } from "@babel/types"

const isNode = (value: unknown): value is Node =>
  typeof value === "object" && value !== null && "type" in value

/** In the order written, without types and without the names of properties, as neither is evaluated. */
export const childrenOf = (node: Node): Array<Node> => {
  const children: Array<Node> = []
  const isNamed = "computed" in node && !node.computed
  for (const [field, value] of Object.entries(node)) {
    if (typeFields.has(field) || (isNamed && (field === "key" || field === "property"))) continue
    if (Array.isArray(value)) children.push(...value.filter(isNode))
    else if (isNode(value)) children.push(value)
  }
  return children
}

const typeFields = new Set(["typeAnnotation", "typeParameters", "typeArguments", "returnType"])

export const isFunction = (node: Node): boolean => "params" in node && "body" in node

/** `runMain` for `runMain` and for `NodeRuntime.runMain`. */
export const lastName = (node: Node): string | undefined =>
  node.type === "Identifier"
    ? node.name
    : node.type === "MemberExpression" && !node.computed
      ? lastName(node.property)
      : undefined

/** The variables that a statement or a pattern declares. */
export const declaredBy = (node: Node | null | undefined): Array<string> => {
  switch (node?.type) {
    case "Identifier":
      return [node.name]
    case "VariableDeclaration":
      return node.declarations.flatMap(({ id }) => declaredBy(id))
    case "FunctionDeclaration":
    case "ClassDeclaration":
    case "TSEnumDeclaration":
    case "TSModuleDeclaration":
      return declaredBy(node.id)
    case "ExportNamedDeclaration":
    case "ExportDefaultDeclaration":
      return node.declaration?.type === "Identifier" ? [] : declaredBy(node.declaration)
    case "ImportDeclaration":
      return node.specifiers.map(({ local }) => local.name)
    case "AssignmentPattern":
      return declaredBy(node.left)
    case "ObjectPattern":
    case "ArrayPattern":
    case "ObjectProperty":
    case "RestElement":
      return childrenOf(node).flatMap(declaredBy)
    default:
      return []
  }
}

/** The variables that are in scope inside `node` and not around it. */
export const boundBy = (node: Node): Array<string> => {
  if (node.type === "BlockStatement") return node.body.flatMap(declaredBy)
  if (node.type === "ForOfStatement" || node.type === "ForInStatement") return declaredBy(node.left)
  return "params" in node ? node.params.flatMap(declaredBy) : []
}

/** The variables from around `node` that it mentions. */
export const mentionedBy = (node: Node): Set<string> => {
  if (node.type === "Identifier") return new Set([node.name])
  const names = new Set(childrenOf(node).flatMap((child) => [...mentionedBy(child)]))
  for (const name of boundBy(node)) names.delete(name)
  return names
}

/** `node` and all that is in it, leaving out what is inside a node that `enters` refuses. */
export const within = (node: Node, enters: (inner: Node) => boolean = () => true): Array<Node> => {
  const nodes = [node]
  for (const each of nodes) if (enters(each)) for (const child of childrenOf(each)) nodes.push(child)
  return nodes
}

/** A change to a file's text that keeps every line in its place. */
export interface Edit {
  readonly start: number
  readonly end: number
  readonly text: string
}

/** Edits at one position apply in the order given. */
export const edited = (text: string, edits: ReadonlyArray<Edit>): string => {
  let result = ""
  let at = 0
  for (const edit of edits.toSorted((a, b) => a.start - b.start)) {
    result += text.slice(at, edit.start) + edit.text + text.slice(edit.start, edit.end).replace(/[^\n]/g, "")
    at = edit.end
  }
  return result + text.slice(at)
}
