/** What a name in the source stands for, through imports, re-exports and members. */
import { dirname } from "node:path"
import type { Expression, Node } from "typescript/ast"
import type { Symbol } from "typescript/sync"
import { cached, moduleName, type Program } from "./program.ts"

/** A place that holds one value: a variable, a class, or a member of one, such as `Repo.layer`. */
export interface Variable {
  /** The same for every mention. */
  readonly id: string
  readonly name: string
  /** The variable or class itself, the file that declares it, and the members that lead on from it. */
  readonly root: Symbol
  readonly file: string
  readonly path: ReadonlyArray<string>
  readonly owner: Variable | undefined
  /** If the project declares it. */
  readonly declaration: Node | undefined
  /** Its initializer, if that is what it always holds. */
  readonly value: Expression | undefined
}

/** A function of a package. `Layer.provide` has the package `effect` and the name `Layer.provide`. */
export interface Callee {
  readonly package: string | undefined
  readonly name: string
}

export const library = "effect-wiring"

export class Names {
  private readonly program: Program
  private readonly symbols = new Map<Node, Symbol | undefined>()
  private readonly targets = new Map<Symbol, Symbol>()

  constructor(program: Program) {
    this.program = program
  }

  /** Looks through what changes neither a value nor its type. */
  bare(node: Expression): Expression {
    const { ast } = this.program
    const isWrapper =
      ast.isParenthesizedExpression(node) ||
      ast.isSatisfiesExpression(node) ||
      ast.isNonNullExpression(node) ||
      (ast.isAsExpression(node) && node.type.getText() === "const")
    return isWrapper ? this.bare(node.expression) : node
  }

  /** The symbol that an import or a re-export stands for. */
  target(symbol: Symbol): Symbol {
    const { checker, compiler } = this.program
    const { Alias, ExportValue } = compiler.api.SymbolFlags
    return cached(this.targets, symbol, () => {
      if (symbol.flags & Alias) return checker.getAliasedSymbol(symbol)
      return symbol.flags & ExportValue ? symbol.getExportSymbol() : symbol
    })
  }

  symbolAt(node: Node): Symbol | undefined {
    const { ast, checker } = this.program
    return cached(this.symbols, node, () => {
      const symbol = ast.isShorthandPropertyAssignment(node.parent)
        ? checker.getShorthandAssignmentValueSymbol(node.parent)
        : checker.getSymbolAtLocation(ast.isPropertyAccessExpression(node) ? node.name : node)
      return symbol && this.target(symbol)
    })
  }

  /** Looks many names up in one request, for `symbolAt`. None may be a shorthand property or a member. */
  prefetch(nodes: ReadonlyArray<Node>): void {
    const unknown = nodes.filter((node) => !this.symbols.has(node))
    const symbols = unknown.length > 0 ? this.program.checker.getSymbolAtLocation(unknown) : []
    unknown.forEach((node, at) => this.symbols.set(node, symbols[at] && this.target(symbols[at])))
  }

  isModule(symbol: Symbol | undefined): boolean {
    return symbol?.valueDeclaration?.kind === this.program.ast.SyntaxKind.SourceFile
  }

  /** Undefined for an expression that may give a new value each time, such as a call or a getter. */
  variableAt(expression: Expression): Variable | undefined {
    const { ast } = this.program
    const node = this.bare(expression)
    if (node.kind === ast.SyntaxKind.ThisKeyword) return this.enclosingClass(node)
    if (!ast.isIdentifier(node) && !ast.isPropertyAccessExpression(node)) return undefined
    const symbol = this.symbolAt(node)
    if (!symbol || this.isModule(symbol)) return undefined
    if (ast.isIdentifier(node)) return this.variable(symbol, node.text)
    if (this.isModule(this.symbolAt(node.expression))) {
      const variable = this.variable(symbol, node.name.text)
      // A package's `layer` says nothing without its module's name.
      return variable && !variable.declaration ? { ...variable, name: node.getText() } : variable
    }
    const owner = this.variableAt(node.expression)
    return owner && this.member(owner, symbol)
  }

  variable(root: Symbol, mentionedAs: string = root.name): Variable | undefined {
    const { ast } = this.program
    const handle = root.valueDeclaration
    if (!handle) return undefined
    const file = this.program.fileOf(handle)
    const declaration = this.program.isOwn(file) ? handle.resolve() : undefined
    const isConstant =
      declaration && ast.isVariableDeclaration(declaration) && declaration.parent.flags & ast.NodeFlags.Const
    return {
      id: `${file}:${handle.index}`,
      name: root.name === "default" ? mentionedAs : root.name,
      root,
      file,
      path: [],
      owner: undefined,
      declaration,
      value: isConstant
        ? declaration.initializer
        : declaration && ast.isExportAssignment(declaration)
          ? declaration.expression
          : undefined,
    }
  }

  member(container: Variable, symbol: Symbol): Variable | undefined {
    const { ast } = this.program
    const owner = (container.value && this.variableAt(container.value)) ?? container
    const handle = symbol.valueDeclaration
    if (handle?.kind === ast.SyntaxKind.GetAccessor) return undefined
    const declaration =
      handle && this.program.isOwn(this.program.fileOf(handle)) ? handle.resolve() : undefined
    const value = declaration && this.memberValue(owner, declaration)
    return {
      // A static field is one value for all subclasses, while each `Effect.Service` has its own `Default`.
      id: handle && value ? `${handle.path}:${handle.index}` : `${owner.id}.${symbol.name}`,
      name: `${owner.name}.${symbol.name}`,
      root: owner.root,
      file: owner.file,
      path: [...owner.path, symbol.name],
      owner,
      declaration: value && declaration,
      value,
    }
  }

  private memberValue(owner: Variable, node: Node): Expression | undefined {
    const { ast } = this.program
    if (ast.isPropertyDeclaration(node)) return this.isStatic(node) ? node.initializer : undefined
    if (ast.isVariableDeclaration(node))
      return node.parent.flags & ast.NodeFlags.Const ? node.initializer : undefined
    if (!owner.value || this.bare(owner.value) !== node.parent) return undefined
    if (ast.isPropertyAssignment(node)) return node.initializer
    return ast.isShorthandPropertyAssignment(node) && ast.isIdentifier(node.name) ? node.name : undefined
  }

  isStatic(node: Node): boolean {
    const { ast } = this.program
    return (
      ast.isPropertyDeclaration(node) && (ast.getCombinedModifierFlags(node) & ast.ModifierFlags.Static) !== 0
    )
  }

  /** What `this` is in the initializer of a static field. */
  private enclosingClass(node: Node): Variable | undefined {
    const { ast } = this.program
    const { parent } = node
    if (ast.isSourceFile(parent) || ast.isFunctionExpression(parent) || ast.isMethodDeclaration(parent)) {
      return undefined
    }
    if (!ast.isPropertyDeclaration(parent)) return this.enclosingClass(parent)
    return this.isStatic(parent) ? this.declaredBy(parent.parent) : undefined
  }

  /** The variable of a declaration: of a variable, a class, a static field or a default export. */
  declaredBy(node: Node): Variable | undefined {
    const { ast, checker } = this.program
    const symbol = checker.getSymbolOfNode(node)
    if (!symbol) return undefined
    if (!ast.isPropertyDeclaration(node)) return this.variable(this.target(symbol))
    const owner = this.isStatic(node) ? this.declaredBy(node.parent) : undefined
    return owner && this.member(owner, symbol)
  }

  /** The function that `callee` names, unless the project declares it. */
  calleeAt(callee: Expression): Callee | undefined {
    const { ast } = this.program
    const node = this.bare(callee)
    if (ast.isCallExpression(node)) return this.calleeAt(node.expression)
    if (!ast.isIdentifier(node) && !ast.isPropertyAccessExpression(node)) return undefined
    const symbol = this.symbolAt(node)
    const [handle] = symbol?.declarations ?? []
    if (!symbol || !handle) return undefined
    const file = this.program.fileOf(handle)
    if (this.program.isOwn(file)) return undefined
    const folder = dirname(file)
    return {
      package: this.program.isInLibrary(folder) ? library : this.program.packageOf(folder).name,
      name: `${moduleName(file)}.${symbol.name}`,
    }
  }
}
