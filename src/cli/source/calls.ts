/** The syntax of calls: pipes, lists of arguments and objects of options. */
import type { CallExpression, Expression, Node } from "typescript/ast"
import type { Names } from "./names.ts"
import type { Program } from "./program.ts"

/** `a.pipe(f, g)` and `pipe(a, f, g)` both have the head `a` and the steps `f` and `g`. */
export interface Pipe {
  readonly call: CallExpression
  readonly head: Expression
  readonly steps: ReadonlyArray<Expression>
}

export class Calls {
  private readonly program: Program
  private readonly names: Names

  constructor(program: Program, names: Names) {
    this.program = program
    this.names = names
  }

  pipeAt(node: Node): Pipe | undefined {
    const { ast } = this.program
    if (!ast.isCallExpression(node) || node.arguments.some(ast.isSpreadElement)) return undefined
    const { expression } = node
    if (!ast.isIdentifier(expression) && !ast.isPropertyAccessExpression(expression)) return undefined
    const isMethod = ast.isPropertyAccessExpression(expression) && expression.name.text === "pipe"
    const [head, ...steps] = node.arguments
    if (isMethod && !this.names.isModule(this.names.symbolAt(expression.expression))) {
      return { call: node, head: expression.expression, steps: [...node.arguments] }
    }
    const callee = this.names.calleeAt(expression)
    const isPipe = callee?.package === "effect" && callee.name === "Function.pipe"
    return head && isPipe ? { call: node, head, steps } : undefined
  }

  /** The literal that an expression holds, through constants. */
  valueOf(expression: Expression): Expression {
    const value = this.names.variableAt(expression)?.value
    return value ? this.valueOf(value) : this.names.bare(expression)
  }

  /** The elements of an array that is written out, or undefined. One in a variable must be `as const`. */
  elementsOf(expression: Expression): ReadonlyArray<Expression> | undefined {
    const { ast, checker } = this.program
    const array = this.valueOf(expression)
    if (!ast.isArrayLiteralExpression(array)) return undefined
    const isFixed =
      array === this.names.bare(expression) || checker.isTupleType(checker.getTypeAtLocation(expression))
    return isFixed ? this.opened(array.elements) : undefined
  }

  /** `list` with its spreads opened, or undefined if one cannot be. */
  opened(list: ReadonlyArray<Expression>): ReadonlyArray<Expression> | undefined {
    const { ast } = this.program
    const each = list.map((node) => (ast.isSpreadElement(node) ? this.elementsOf(node.expression) : [node]))
    return each.every((elements) => elements !== undefined) ? each.flat() : undefined
  }

  /** The fields of an object that is written out. */
  fieldsOf(expression: Expression | undefined): ReadonlyMap<string, Expression> {
    const { ast } = this.program
    const object = expression && this.valueOf(expression)
    if (!object || !ast.isObjectLiteralExpression(object)) return new Map()
    return new Map(
      object.properties.flatMap((field): Array<[string, Expression]> => {
        if (ast.isSpreadAssignment(field)) return [...this.fieldsOf(field.expression)]
        if (!ast.isIdentifier(field.name) && !ast.isStringLiteral(field.name)) return []
        if (ast.isPropertyAssignment(field)) return [[field.name.text, field.initializer]]
        return ast.isShorthandPropertyAssignment(field) ? [[field.name.text, field.name]] : []
      }),
    )
  }
}
