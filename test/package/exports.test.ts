import { readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import ts from "typescript-5"
import { expect, test } from "vitest"
import { root } from "../support/compile.ts"

const modules = [...readdirSync(join(root, "src")).filter((file) => file.endsWith(".ts")), "inspect/index.ts"]
const fileOf = (module: string) => join(root, "src", module)
// Without the libraries, which the list of names does not depend on, this takes a fraction of a second.
const sources = readdirSync(join(root, "src"), { recursive: true, encoding: "utf8" }).filter((file) =>
  file.endsWith(".ts"),
)
const program = ts.createProgram(sources.map(fileOf), {
  noResolve: true,
  noLib: true,
  types: [],
  module: ts.ModuleKind.NodeNext,
})
const checker = program.getTypeChecker()

const resolved = (symbol: ts.Symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol

const exported = modules.flatMap((module) => {
  const entry = module.replace(/\/?index\.ts$|\.ts$/, "")
  const from = entry ? `effect-wiring/${entry}` : "effect-wiring"
  return checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(fileOf(module))!)!)
    .map((symbol) => ({ name: `${from} ${symbol.name}`, symbol: resolved(symbol) }))
})

test("the public exports are those of the list, from which none may be dropped", () => {
  const withTypes = exported.flatMap(({ name, symbol }) => {
    const types = symbol.flags & ts.SymbolFlags.NamespaceModule ? checker.getExportsOfModule(symbol) : []
    return [name, ...types.map((type) => `${name}.${type.name}`)]
  })
  expect(withTypes.sort()).toEqual(
    readFileSync(join(root, "test/package/exports.txt"), "utf8").trim().split("\n"),
  )
})

test("every public export has a doc comment", () => {
  const isDocumented = (symbol: ts.Symbol) =>
    symbol.getDocumentationComment(checker).length > 0 ||
    symbol.declarations?.some((node) => ts.isSourceFile(node) && node.text.startsWith("/**"))
  expect(exported.filter(({ symbol }) => !isDocumented(symbol)).map(({ name }) => name)).toEqual([])
})

test("the source has no `any`, and casts only in `internal/`", () => {
  const found: Array<string> = []
  for (const source of sources) {
    const visit = (node: ts.Node) => {
      const isCast =
        (ts.isAsExpression(node) && !ts.isConstTypeReference(node.type)) ||
        // The library's own cast, under whatever name it is imported.
        (ts.isImportDeclaration(node) && node.moduleSpecifier.getText().includes("model/cast.ts"))
      if (node.kind === ts.SyntaxKind.AnyKeyword || (isCast && !source.startsWith("internal")))
        found.push(`${source}: ${node.getText()}`)
      node.forEachChild(visit)
    }
    visit(program.getSourceFile(fileOf(source))!)
  }
  expect(found).toEqual([])
})
