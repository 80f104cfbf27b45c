/**
 * Instruments a file's expressions, so that running it tells which of them gave which value. That is how a layer in a
 * wiring finds its variable and its type, whatever conditions and functions it came through.
 */
import type { CallExpression, Node, Program, Statement } from "@babel/types"
import {
  boundBy,
  childrenOf,
  declaredBy,
  type Edit,
  isFunction,
  lastName,
  mentionedBy,
  within,
} from "./syntax.ts"

/** The global through which an instrumented file reports. It exists only in the command's process. */
export const recorderName = "__effectWiring"

/** An expression whose value may be a layer or a provider. */
export interface Site {
  readonly file: string
  readonly start: number
  readonly end: number
  /** The variable or the static field that it initializes. */
  readonly name: string | undefined
  readonly isInFunction: boolean
}

const mayBeLayer =
  /^(Identifier|(Optional)?(Member|Call)Expression|(Conditional|Logical|Await|TSAs|TSSatisfies)Expression)$/

/** The edits that pass each site's value through the recorder. `add` takes a site and gives its number. */
export const instrument = (
  statements: ReadonlyArray<Statement>,
  file: string,
  add: (site: Site) => number,
): Array<Edit> => {
  const edits: Array<Edit> = []
  const insert = (at: number, text: string) => edits.push({ start: at, end: at, text })
  // Arguments and initializers, and what the literals among them hold. Each with its name, if it has one.
  const candidates = new Map<Node, string | undefined>()
  const visit = (node: Node, isInFunction: boolean): void => {
    const addCandidate = (inner: Node | null | undefined, name?: string) => {
      if (inner) candidates.set(inner, name)
    }
    if (node.type === "CallExpression") for (const each of node.arguments) addCandidate(each)
    if (node.type === "VariableDeclarator") addCandidate(node.init, lastName(node.id))
    if (node.type === "ClassDeclaration") {
      for (const field of node.body.body) {
        if (field.type === "ClassProperty" && field.static)
          addCandidate(field.value, `${node.id?.name}.${lastName(field.key)}`)
      }
    }
    if (
      candidates.has(node) &&
      /^(Object|Array|TSAs|TSSatisfies)Expression|ObjectProperty$/.test(node.type)
    ) {
      for (const inner of node.type === "ObjectProperty" ? [node.value] : childrenOf(node))
        addCandidate(inner)
      if (node.type === "ObjectProperty" && node.shorthand) insert(node.start!, `${lastName(node.key)}: `)
    }
    const isSite = candidates.has(node) && mayBeLayer.test(node.type)
    if (isSite) insert(node.start!, `${recorderName}.saw(`)
    for (const child of childrenOf(node)) visit(child, isInFunction || isFunction(node))
    if (!isSite) return
    insert(
      node.end!,
      `, ${add({ file, start: node.start!, end: node.end!, name: candidates.get(node), isInFunction })})`,
    )
  }
  for (const statement of statements) visit(statement, false)
  return edits
}

/** A call that makes a layer of a wiring or of a set of environments. */
export interface Use {
  /** The top-level variable that it initializes. */
  readonly name: string | undefined
  /** The wiring, and the `roots` and `needs` if the call has them. */
  readonly operands: ReadonlyArray<Node>
}

/** The uses whose operands could as well be evaluated at the end of the file. */
export const usesIn = ({ body }: Program): Array<Use> => {
  const uses: Array<Use> = []
  const visit = (node: Node, bound: ReadonlyArray<string>, name: string | undefined): void => {
    const operands = node.type === "CallExpression" ? operandsOf(node) : []
    const canMove = (operand: Node) =>
      !bound.some((local) => mentionedBy(operand).has(local)) &&
      !within(operand, (inner) => !isFunction(inner)).some(({ type }) => /^(Yield|Await|This)/.test(type))
    if (operands.length > 0 && operands.every(canMove)) uses.push({ name, operands })
    const inside = bound.concat(boundBy(node))
    const named =
      node.type === "VariableDeclarator" && bound.length === 0 ? declaredBy(node.id)[0] : undefined
    for (const child of childrenOf(node)) {
      visit(child, inside, node.type === "ExportDefaultDeclaration" ? "default" : named)
    }
  }
  for (const statement of body) visit(statement, [], undefined)
  return uses
}

const operandsOf = ({ callee, arguments: [first, second, third] }: CallExpression): Array<Node> => {
  const called = callee.type === "MemberExpression" ? `${lastName(callee.object)}.${lastName(callee)}` : ""
  const operands = {
    "Wiring.toLayer": [first, second],
    "Environment.toLayer": [first, third],
    "Environment.provide": [second],
  }[called]
  return operands?.filter((operand) => operand !== undefined) ?? []
}
