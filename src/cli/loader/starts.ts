/**
 * Finds the top-level statements that start an application, so that its file can be imported without them.
 * It goes by two facts: a start calls one of a few functions, and nothing that follows a wiring can change it.
 */
import type { Node, Program, Statement } from "@babel/types"
import { childrenOf, declaredBy, isFunction, lastName, mentionedBy, within } from "./syntax.ts"

/** Calls that run an Effect or open a port. A module may also use them to work out a constant. */
const runs = /^(run(Main|Fork|Callback|Promise|Sync)(Exit)?(With)?|listen)$/

/** With one of these in reach, such a call builds a wiring. */
const builds = /^(toLayer|Environment|ManagedRuntime)$/

/** What the command wants of the file that it was given. Of any other file, all exports are wanted. */
export interface Wanted {
  /** The exports or variables that may be the wiring, if that is known. */
  readonly names: ReadonlyArray<string> | undefined
  /** Expressions that will be evaluated at the end of the file. */
  readonly expressions: ReadonlyArray<Node>
}

export interface Starts {
  readonly skipped: ReadonlySet<Statement>
  /** Starts that never end and cannot be skipped, as what is wanted is made from their result. */
  readonly unavoidable: ReadonlyArray<Statement>
}

export const startsIn = ({ body }: Program, wanted: Wanted | undefined): Starts => {
  const top = new TopLevel(body)
  const runners = new Map(body.map((statement) => [statement, top.runnersOf(statement)]))
  const calls = (statement: Statement, runner: RegExp) =>
    runners.get(statement)!.some((each) => runner.test(each))
  const running = body.filter((statement) => calls(statement, runs))
  if (!wanted && running.length === 0) return { skipped: new Set(), unavoidable: [] }
  const lasting = running.filter((each) => calls(each, /runMain|listen/) || top.reaches(each, /^launch$/))
  const starting = running.filter((each) => lasting.includes(each) || top.reaches(each, builds))

  const exports = exportsOf(body)
  const named = (wanted?.names ?? []).flatMap((name) => top.settersOf(exports.get(name) ?? name))
  const exported = [...exports.values(), "exports", "module"]
    .flatMap((name) => top.settersOf(name))
    .filter((each) => !(wanted ? isInert(each) || starting.includes(each) : lasting.includes(each)))
  const needed = top.closure([...(named.length > 0 ? named : exported), ...(wanted?.expressions ?? [])])
  const last = body.findLastIndex((statement) => needed.has(statement) && !isInert(statement))
  const after = new Set(body.slice(last + 1).filter((statement) => !isInert(statement)))

  // What follows the wiring may start it through any function. If it touches nothing of the file, it cannot.
  const isMain = wanted !== undefined && [...after].some((each) => top.isUsedBy(each))
  const skipped = new Set<Statement>()
  const lost = new Set<string>()
  for (const statement of body) {
    if (needed.has(statement) || isInert(statement)) continue
    const isSkipped =
      starting.includes(statement) ||
      (after.has(statement) && (isMain || calls(statement, /runPromise|runFork|runCallback/))) ||
      (lost.size > 0 && [...mentionedBy(statement)].some((name) => lost.has(name)))
    if (!isSkipped) continue
    skipped.add(statement)
    for (const name of declaredBy(statement)) lost.add(name)
  }
  return { skipped, unavoidable: lasting.filter((statement) => needed.has(statement)) }
}

/** The top-level statements of one file, and how they depend on each other. */
class TopLevel {
  /** By variable, the statements that declare or assign it. `export default` sets `default`. */
  private readonly setters = new Map<string, Array<Statement>>()
  /** By variable, the function that it is declared as. */
  private readonly functions = new Map<string, Node>()

  constructor(body: ReadonlyArray<Statement>) {
    for (const statement of body) {
      const nodes = within(statement, (node) => !isFunction(node))
      const assigned = nodes.flatMap((node) =>
        node.type === "AssignmentExpression" ? rootOf(node.left) : [],
      )
      const own = statement.type === "ExportDefaultDeclaration" ? ["default"] : []
      for (const name of [...declaredBy(statement), ...assigned, ...own]) {
        this.setters.set(name, [...this.settersOf(name), statement])
      }
      for (const node of nodes) {
        if (node.type !== "FunctionDeclaration" && node.type !== "VariableDeclarator") continue
        const value = node.type === "VariableDeclarator" ? node.init : node
        if (value && isFunction(value) && node.id?.type === "Identifier")
          this.functions.set(node.id.name, value)
      }
    }
  }

  settersOf(name: string): ReadonlyArray<Statement> {
    return this.setters.get(name) ?? []
  }

  isUsedBy(statement: Statement): boolean {
    return [...mentionedBy(statement)].some((name) => this.setters.has(name) || name === "require")
  }

  /** `nodes`, and the statements that set what they mention, however indirectly. */
  closure(nodes: ReadonlyArray<Node>): Set<Node> {
    const found = new Set(nodes)
    for (const node of found) {
      if (node.type === "ImportDeclaration") continue
      for (const name of mentionedBy(node)) for (const setter of this.settersOf(name)) found.add(setter)
    }
    return found
  }

  reaches(statement: Statement, words: RegExp): boolean {
    return [...this.closure([statement])].some(
      (each) =>
        each.type !== "ImportDeclaration" && within(each).some((node) => words.test(lastName(node) ?? "")),
    )
  }

  /** The runners that evaluating `statement` calls: itself, in a pipe, or through the file's own functions. */
  runnersOf(statement: Statement): Array<string> {
    const runners: Array<string> = []
    const evaluated = new Set<Node>([statement])
    for (const node of evaluated) {
      if (!isFunction(node)) for (const child of childrenOf(node)) evaluated.add(child)
      if (node.type !== "CallExpression") continue
      const callsArguments = /^(pipe|then)$/.test(lastName(node.callee) ?? "")
      for (const called of [node.callee, ...(callsArguments ? node.arguments : [])]) {
        const name = lastName(called)
        if (name && runs.test(name)) runners.push(name)
        const target = called.type === "Identifier" ? this.functions.get(called.name) : called
        if (target && isFunction(target)) for (const child of childrenOf(target)) evaluated.add(child)
      }
    }
    return runners
  }
}

/** `exports` for `exports.App`. */
const rootOf = (node: Node): Array<string> =>
  node.type === "MemberExpression" ? rootOf(node.object) : declaredBy(node)

/** By the name of each export that the file declares, its variable. */
const exportsOf = (body: ReadonlyArray<Statement>): Map<string, string> =>
  new Map(
    body.flatMap((statement): Array<[string, string]> => {
      if (statement.type === "ExportDefaultDeclaration") {
        return [
          ["default", statement.declaration.type === "Identifier" ? statement.declaration.name : "default"],
        ]
      }
      if (statement.type !== "ExportNamedDeclaration" || statement.source) return []
      return [
        ...declaredBy(statement).map((name): [string, string] => [name, name]),
        ...statement.specifiers.flatMap((each): Array<[string, string]> =>
          each.type === "ExportSpecifier" ? [[lastName(each.exported) ?? "", each.local.name]] : [],
        ),
      ]
    }),
  )

/** Whether a statement only names things, so that it starts nothing wherever it stands. */
const isInert = (node: Node): boolean => {
  if (node.type === "ExportNamedDeclaration" || node.type === "ExportDefaultDeclaration") {
    return !node.declaration || node.declaration.type === "Identifier" || isInert(node.declaration)
  }
  if (node.type === "VariableDeclaration")
    return node.declarations.every(({ init }) => !init || isFunction(init))
  return isFunction(node) || /^(Import|ExportAll|TS\w+Declaration|TSDeclare|Empty)/.test(node.type)
}

/** A skipped statement leaves its variables declared, as an export or another module may name them. */
export const stubFor = (statement: Statement): string => {
  const names = declaredBy(statement).join(", ")
  const variables = names && `let ${names};`
  if (statement.type === "ExportDefaultDeclaration") return `;${variables}export default undefined;`
  return `;${statement.type === "ExportNamedDeclaration" ? "export " : ""}${variables}`
}
