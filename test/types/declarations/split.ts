/**
 * Splits a fixture into the parts that a package exports, and the checks that an application makes of them.
 * Both halves keep the fixture's line numbers, so their diagnostics are held to the fixture's own directive.
 */
import { posix } from "node:path"
import ts from "typescript-5"
import { expectedIn } from "../../support/rejections.ts"
import { fromParts } from "./workspace.ts"

/** The package exports what the fixture has `named`, or the `arguments` of its checked calls as well. */
type Depth = "named" | "arguments"

interface Edit {
  readonly node: ts.Node
  readonly text: string
}

const breaksIn = (text: string) => text.replace(/[^\n]/g, "")

/** `within`'s text with the edits made. Each keeps the line breaks of what it replaces. */
const edited = (within: ts.Node, edits: Array<Edit>) =>
  edits
    .toSorted((a, b) => b.node.pos - a.node.pos)
    .reduce((result, { node, text }) => {
      const lacking = breaksIn(node.getText()).slice(breaksIn(text).length)
      const [start, end] = [node.getStart() - within.pos, node.end - within.pos]
      return result.slice(0, start) + text + lacking + result.slice(end)
    }, within.getFullText())

const descendants = (node: ts.Node): Array<ts.Node> => {
  const children: Array<ts.Node> = []
  node.forEachChild((child) => void children.push(child))
  return [node, ...children.flatMap(descendants)]
}

const boundBy = (name: ts.BindingName): Array<string> =>
  ts.isIdentifier(name)
    ? [name.text]
    : name.elements.flatMap((element) => (ts.isBindingElement(element) ? boundBy(element.name) : []))

const namesOf = (statement: ts.Statement): Array<string> => {
  if (ts.isVariableStatement(statement))
    return statement.declarationList.declarations.flatMap(({ name }) => boundBy(name))
  const { name } = statement as ts.DeclarationStatement
  return name ? [name.text] : []
}

const mentions = (node: ts.Node, names: Array<string>) =>
  descendants(node).some((each) => ts.isIdentifier(each) && names.includes(each.text))

const exported = (statement: ts.Statement) => statement.getText().replace(/^(?!export )/, "export ")

/** The calls of `namespaces` that a statement's outermost call is handed, also in a record, list or condition. */
const argumentsIn = (statement: ts.Statement, namespaces: Array<string>) => {
  const visit = (node: ts.Node, inCall: boolean): Array<ts.Node> => {
    if (ts.isFunctionLike(node) || ts.isClassLike(node) || ts.isBlock(node)) return []
    const isCall = ts.isCallExpression(node)
    if (isCall && inCall) return namespaces.includes(node.getFirstToken()!.getText()) ? [node] : []
    const found: Array<ts.Node> = []
    node.forEachChild((child) => {
      // `make()(…)` and `make(…).pipe(…)` are one call each, so only what is handed over counts.
      if (!isCall || child !== node.expression) found.push(...visit(child, inCall || isCall))
    })
    return found
  }
  return visit(statement, false)
}

export const split = (path: string, fixture: string, depth: Depth) => {
  const source = fixture.replace(/\/\/ @ts-expect-error.*/g, "//")
  const file = ts.createSourceFile(path, source, ts.ScriptTarget.Latest, true)
  const lineOf = (position: number) => file.getLineAndCharacterOfPosition(position).line + 1
  const imports = file.statements.filter(ts.isImportDeclaration)
  const statements = file.statements.filter((each) => !ts.isImportDeclaration(each))
  const namespaces = imports
    .filter(({ moduleSpecifier }) => moduleSpecifier.getText().startsWith('"effect-wiring'))
    .flatMap((each) => descendants(each).filter(ts.isIdentifier))
    .map(({ text }) => text)

  // The application has the twin, the rejected statement, and all that follows from either.
  const checks: Array<ts.Statement> = []
  for (const each of statements) {
    const isRejected = expectedIn(fixture).some(
      ({ line }) => lineOf(each.getStart()) <= line && line <= lineOf(each.end),
    )
    const names = namesOf(each)
    const isTwin = names.some((name) => name.startsWith("twin"))
    if (isRejected || isTwin || names.length === 0 || mentions(each, checks.flatMap(namesOf)))
      checks.push(each)
  }
  const named = statements.filter((each) => !checks.includes(each))
  const handed = checks
    .flatMap((each) => (depth === "arguments" ? argumentsIn(each, namespaces) : []))
    .filter((node) => !mentions(node, checks.flatMap(namesOf)))
  const nameOf = (node: ts.Node) => `argument${handed.indexOf(node)}`

  const onlyHanded = (check: ts.Statement) => {
    let at = check.getStart()
    const own = handed.filter((node) => check.pos <= node.pos && node.end <= check.end)
    const declarations = own.map((node) => {
      const gap = breaksIn(source.slice(at, node.getStart()))
      at = node.end
      return `${gap}export const ${nameOf(node)} = ${node.getText()};`
    })
    return declarations.join("")
  }
  const parts = edited(file, [
    ...named.map((node) => ({ node, text: exported(node) })),
    ...checks.map((node) => ({ node, text: onlyHanded(node) })),
  ])

  const application = edited(file, [
    ...imports.flatMap(({ moduleSpecifier: node }) => {
      const { text } = node as ts.StringLiteral
      return text.startsWith(".") ? { node, text: `"${fromParts(posix.join(path, "..", text))}"` } : []
    }),
    ...named.map((node) => ({ node, text: "" })),
    ...handed.map((node) => ({ node, text: nameOf(node) })),
  ])
  const imported = [...new Set(named.flatMap(namesOf)), ...handed.map(nameOf)]
  return { parts, application: `${application}import { ${imported.join(", ")} } from "${fromParts(path)}"\n` }
}
