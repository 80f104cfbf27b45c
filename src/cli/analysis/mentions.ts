/** Where a project mentions a variable. */
import type { Node } from "typescript/ast"
import type { Symbol } from "typescript/sync"
import { descendants, fileOfNode, moduleName } from "../source/program.ts"
import type { Reader } from "../source/reader.ts"

/** The names that stand for what `declaration` declares, outside imports and exports. */
export const mentionsOf = ({ program, names }: Reader, declaration: Node): Array<Node> => {
  const { ast, checker } = program
  const declared: Symbol | undefined = checker.getSymbolOfNode(declaration)
  if (!declared) return []
  const symbol = names.target(declared)
  const word = symbol.name === "default" ? moduleName(fileOfNode(declaration)) : symbol.name
  const isRenamed = ({ parent }: Node) =>
    ast.isImportSpecifier(parent) ? parent.propertyName?.text === word : ast.isImportClause(parent)
  const isUse = ({ parent }: Node) =>
    parent !== declaration &&
    !ast.isImportSpecifier(parent) &&
    !ast.isImportClause(parent) &&
    !ast.isExportSpecifier(parent)
  return program
    .sourcesWith((text) => text.includes(word))
    .flatMap((source) => {
      const all = descendants(source).filter(ast.isIdentifier)
      const spellings = new Set([symbol.name, ...all.filter(isRenamed).map(({ text }) => text)])
      return all.filter((node) => spellings.has(node.text) && isUse(node) && names.symbolAt(node) === symbol)
    })
}
