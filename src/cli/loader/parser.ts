/** Parses JavaScript and TypeScript, with or without a compiler in the project. The build inlines Babel's parser here. */
import { parse, parseExpression, type ParserPlugin } from "@babel/parser"
import type { Expression, Program } from "@babel/types"

/** Throws a `SyntaxError` for what is no program. */
export const parseProgram = (text: string, path: string): Program => {
  const plugins: Array<ParserPlugin> = ["decorators", "decoratorAutoAccessors", "deprecatedImportAssert"]
  if (/\.[cm]?tsx?$/.test(path)) plugins.push("typescript")
  if (!/\.[cm]?ts$/.test(path)) plugins.push("jsx")
  return parse(text, { sourceType: "module", errorRecovery: true, attachComment: false, plugins }).program
}

/** JSON with comments and trailing commas is an expression. */
export const parseLiteral = (text: string): Expression => parseExpression(text, { errorRecovery: true })
