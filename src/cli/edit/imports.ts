/** How a file can name a layer or a tag, and the imports that this adds or leaves unused. */
import { dirname } from "node:path"
import type { ExportDeclaration, Identifier, ImportDeclaration, Node, SourceFile } from "typescript/ast"
import type { Symbol } from "typescript/sync"
import type { Variable } from "../source/names.ts"
import { cached, descendants, fileOfNode } from "../source/program.ts"
import type { Reader } from "../source/reader.ts"
import { type Edit, editList } from "./edits.ts"
import { entryPointsFor } from "./specifiers.ts"
import { group, type Style } from "./style.ts"

/** A name of the file, or else an export to import, and the members that lead on from it. */
interface Route {
  readonly specifier?: string
  readonly name: string
  readonly members: ReadonlyArray<string>
}

interface Binding {
  readonly declaration: ImportDeclaration
  readonly specifier: string
  readonly local: Identifier
  /** Undefined for a namespace or a default. */
  readonly exported: string | undefined
  readonly isValue: boolean
}

/** What a file imports as it stands. */
interface Imported {
  /** The local name of each value. */
  readonly direct: ReadonlyMap<Symbol | undefined, string>
  readonly namespaces: ReadonlyArray<readonly [Symbol | undefined, string]>
  /** By the path of its file. */
  readonly modules: ReadonlyMap<string, { readonly module: Symbol; readonly specifier: string }>
}

/** The identifiers under `root` that refer to something, as opposed to naming a member. */
export const referencesIn = ({ program: { ast } }: Reader, root: Node): Array<Identifier> =>
  descendants(root, (node) => !ast.isImportDeclaration(node))
    .filter(ast.isIdentifier)
    .filter(
      (node) =>
        Reflect.get(node.parent, "name") !== node ||
        ast.isShorthandPropertyAssignment(node.parent) ||
        ast.isExportSpecifier(node.parent),
    )

export class Imports {
  private readonly reader: Reader
  private readonly source: SourceFile
  private readonly file: string
  private readonly style: Style
  private readonly declarations: ReadonlyArray<ImportDeclaration>
  private readonly bindings: ReadonlyArray<Binding>
  private readonly taken: Set<string>
  private imported: Imported | undefined
  private readonly routes: Map<Symbol, Route | undefined>
  private readonly exports = new Map<Symbol, ReadonlyMap<Symbol, string>>()
  /** By specifier, the local name of each export that is to be imported. */
  private readonly added = new Map<string, Map<string, string>>()
  /** The names of the file that new code uses. */
  private readonly named = new Set<string>()

  /** It starts with the routes that `earlier`, of the same file, has found. */
  constructor(reader: Reader, source: SourceFile, style: Style, earlier?: Imports) {
    const { ast } = reader.program
    this.reader = reader
    this.source = source
    this.file = fileOfNode(source)
    this.style = style
    this.routes = earlier?.routes ?? new Map()
    this.declarations = source.statements.filter(ast.isImportDeclaration)
    this.bindings = this.declarations.flatMap((declaration) => this.bindingsOf(declaration))
    const declared = descendants(source)
      .filter(ast.isIdentifier)
      .filter(({ parent }) => !ast.isPropertyAccessExpression(parent) && !ast.isPropertyAssignment(parent))
    this.taken = new Set([...declared, ...referencesIn(reader, source)].map(({ text }) => text))
  }

  /** Whether code that runs at `position` can name the variable. */
  canName(variable: Variable, position: number): boolean {
    const { ast } = this.reader.program
    const isPrivate = (node: Node | undefined): boolean =>
      node !== undefined &&
      ast.isPropertyDeclaration(node) &&
      (ast.getCombinedModifierFlags(node) & ast.ModifierFlags.NonPublicAccessibilityModifier) !== 0
    const isClosed = (each: Variable | undefined): boolean =>
      each !== undefined &&
      (isPrivate(each.declaration) ||
        each.path.some((member) => !/^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(member)) ||
        isClosed(each.owner))
    if (isClosed(variable) || !this.routeTo(variable)) return false
    return variable.file !== this.file || variable.root.valueDeclaration!.resolve()!.end <= position
  }

  /** The variable as this file writes it. Imports it if need be. */
  name(variable: Variable): string {
    const { specifier, name, members } = this.routeTo(variable)!
    // A package's `layer` says nothing without its module's name.
    const isGeneric = /^(default$|layer)/.test(name) && members.length === 0
    const [module, member = ""] = variable.name.split(".").slice(0, variable.path.length > 0 ? 1 : 2)
    const local = isGeneric ? module + member.replace(/^./, (letter) => letter.toUpperCase()) : name
    const first = specifier === undefined ? name : this.use(specifier, name, local)
    this.named.add(first)
    return [first, ...members, ...variable.path].join(".")
  }

  /** The local name of a module's export. Imports it if need be. */
  use(specifier: string, name: string, local: string = name): string {
    const bound = this.bindings.find(
      (each) =>
        each.isValue &&
        (each.exported === undefined
          ? each.specifier === `${specifier}/${name}`
          : each.specifier === specifier && each.exported === name),
    )
    if (bound) {
      this.named.add(bound.local.text)
      return bound.local.text
    }
    const names = cached(this.added, specifier, () => new Map<string, string>())
    return cached(names, name, () => this.uniqueName(local))
  }

  /** A name that the file does not use yet. */
  uniqueName(wanted: string): string {
    let name = wanted
    for (let count = 2; this.taken.has(name); count++) name = `${wanted}${count}`
    this.taken.add(name)
    return name
  }

  /**
   * Adds what was named, and takes out what only the old code used. `used` are the names in the code that
   * stays. A module that loses its last name is still imported if loading it does something.
   */
  edits(used: ReadonlySet<string>): Array<Edit> {
    const { style, source } = this
    const usedBefore = new Set(referencesIn(this.reader, source).map(({ text }) => text))
    const isStale = ({ local }: Binding) =>
      usedBefore.has(local.text) && !used.has(local.text) && !this.named.has(local.text)
    const pending = new Map(
      [...this.added].map(([specifier, names]) => [
        specifier,
        [...names].map(([name, local]) => (name === local ? name : `${name} as ${local}`)).sort(),
      ]),
    )
    const changed = this.declarations.flatMap((declaration): Array<Edit> => {
      const own = this.bindings.filter((each) => each.declaration === declaration)
      const named = own.filter(({ exported }) => exported !== undefined)
      const specifier = named.find(({ isValue }) => isValue)?.specifier
      const added = (specifier && pending.get(specifier)) || []
      if (specifier) pending.delete(specifier)
      if (own.length > 0 && own.every(isStale) && added.length === 0) {
        return [this.withoutNames(declaration, this.hasSideEffects(declaration, new Set()))]
      }
      const stale = new Set(named.filter(isStale).map(({ local }) => local.parent))
      const nodes = named.map(({ local }) => local.parent)
      return editList(source.text, nodes, (node) => stale.has(node), added)
    })
    const statements = [...pending].map(([specifier, names]) =>
      style.statement(group("import { ", names, ` } from ${style.quoted(specifier)}`)),
    )
    // After the others, so that modules are still evaluated in the order that they were.
    const last = this.declarations.at(-1)
    const at = last ? this.lineEnd(last.end) : source.statements[0]!.getStart()
    const text = statements.map((each) => each + style.newline).join("")
    return [...changed, { start: at, end: at, text }]
  }

  /** Whether a module of the project, or one that it loads, has a statement that is there for its effect. */
  private hasSideEffects(
    { moduleSpecifier }: ImportDeclaration | ExportDeclaration,
    seen: Set<Node>,
  ): boolean {
    const { names, program } = this.reader
    const { ast } = program
    const handle = moduleSpecifier && names.symbolAt(moduleSpecifier)?.valueDeclaration
    const source = handle && program.isOwn(program.fileOf(handle)) ? handle.resolve() : undefined
    if (!source || !ast.isSourceFile(source) || seen.has(source)) return false
    seen.add(source)
    return source.statements.some((each) => {
      if (ast.isImportDeclaration(each)) return !each.importClause || this.hasSideEffects(each, seen)
      if (ast.isExportDeclaration(each)) return this.hasSideEffects(each, seen)
      return (
        ast.isExpressionStatement(each) ||
        ast.isIfStatement(each) ||
        ast.isIterationStatement(each, false) ||
        ast.isTryStatement(each)
      )
    })
  }

  private lineEnd(position: number): number {
    return position + (/^[ \t]*(\/\/.*)?\r?\n/.exec(this.source.text.slice(position))?.[0].length ?? 0)
  }

  private withoutNames(declaration: ImportDeclaration, isKept: boolean): Edit {
    const { end, importClause, moduleSpecifier } = declaration
    if (isKept) return { start: importClause!.getStart(), end: moduleSpecifier.getStart(), text: "" }
    const rest = /^[ \t]*(\r?\n)?/.exec(this.source.text.slice(end))![0]
    return { start: declaration.getStart(), end: end + rest.length, text: "" }
  }

  private bindingsOf(declaration: ImportDeclaration): Array<Binding> {
    const { ast } = this.reader.program
    const { importClause: clause, moduleSpecifier } = declaration
    if (!clause || !ast.isStringLiteral(moduleSpecifier)) return []
    const isValue = clause.phaseModifier !== ast.SyntaxKind.TypeKeyword
    const common = { declaration, specifier: moduleSpecifier.text, exported: undefined, isValue }
    const list = clause.namedBindings
    const named = !list
      ? []
      : ast.isNamespaceImport(list)
        ? [{ ...common, local: list.name }]
        : list.elements.map(({ name, propertyName, isTypeOnly }) => ({
            ...common,
            local: name,
            exported: (propertyName ?? name).text,
            isValue: isValue && !isTypeOnly,
          }))
    return clause.name ? [{ ...common, local: clause.name }, ...named] : named
  }

  private routeTo({ root, file }: Variable): Route | undefined {
    const { program } = this.reader
    const { checker } = program
    return cached(this.routes, root, () => {
      if (file === this.file) return this.isAtTop(root) ? { name: root.name, members: [] } : undefined
      this.imported ??= this.readImports()
      const { direct, namespaces, modules } = this.imported
      const local = direct.get(root)
      if (local) return { name: local, members: [] }
      const packageFolder = program.packageOf(dirname(file)).folder
      const search = (module: Symbol | undefined) => this.pathIn(module, root, packageFolder)
      for (const [module, name] of namespaces) {
        const members = search(module)
        if (members) return { name, members }
      }
      const own = modules.get(file)
      for (const { module, specifier } of own ? [own] : modules.values()) {
        const [name, ...members] = search(module) ?? []
        if (name !== undefined) return { specifier, name, members }
      }
      for (const entryPoint of entryPointsFor(program, this.file, file, this.sample())) {
        const module = program.has(entryPoint.file)
          ? checker.getSymbolOfSourceFile(entryPoint.file)
          : undefined
        const [name, ...members] = search(module) ?? []
        if (name !== undefined) return { specifier: entryPoint.specifier, name, members }
      }
      return undefined
    })
  }

  private readImports(): Imported {
    const { names, program } = this.reader
    const values = this.bindings.filter(({ isValue }) => isValue)
    names.prefetch([
      ...values.map(({ local }) => local),
      ...this.declarations.map((each) => each.moduleSpecifier),
    ])
    const direct = new Map(values.map(({ local }) => [names.symbolAt(local), local.text]))
    const modules = this.bindings.flatMap(({ declaration, specifier }) => {
      const module = names.symbolAt(declaration.moduleSpecifier)
      return module?.valueDeclaration
        ? [[program.fileOf(module.valueDeclaration), { module, specifier }] as const]
        : []
    })
    return {
      direct,
      namespaces: [...direct].filter(([symbol]) => names.isModule(symbol)),
      modules: new Map(modules),
    }
  }

  private isAtTop(symbol: Symbol): boolean {
    const { ast } = this.reader.program
    const node = symbol.valueDeclaration?.resolve()
    const statement = node && ast.isVariableDeclaration(node) ? node.parent.parent : node
    return symbol.name !== "default" && statement?.parent === this.source
  }

  /** A relative specifier that the project has written, by preference in this file. */
  private sample(): string | undefined {
    const { program } = this.reader
    const pattern = /\bfrom\s*["'](\.\.?\/[^"']*(?<!\.json))["']/
    const file = [this.file, ...program.files].find((each) => pattern.test(program.textOf(each)))
    return file && pattern.exec(program.textOf(file))![1]
  }

  /** The names that lead from a module to `wanted`: an export, or an export of a namespace that it exports. */
  private pathIn(
    module: Symbol | undefined,
    wanted: Symbol,
    packageFolder: string,
  ): Array<string> | undefined {
    const { names, program } = this.reader
    if (!module || !names.isModule(module)) return undefined
    if (program.packageOf(dirname(program.fileOf(module.valueDeclaration!))).folder !== packageFolder)
      return undefined
    const exported = this.exportsOf(module)
    const name = exported.get(wanted)
    if (name !== undefined) return [name]
    const file = wanted.valueDeclaration?.path
    for (const [inner, namespace] of exported) {
      const isNear = names.isModule(inner) && (inner.valueDeclaration!.path === file || exported.size < 50)
      const member = isNear ? this.exportsOf(inner).get(wanted) : undefined
      if (member !== undefined) return [namespace, member]
    }
    return undefined
  }

  private exportsOf(module: Symbol): ReadonlyMap<Symbol, string> {
    const { names, program } = this.reader
    return cached(
      this.exports,
      module,
      () =>
        new Map(program.checker.getExportsOfModule(module).map((each) => [names.target(each), each.name])),
    )
  }
}
