/** A project, opened for one of its files. */
import { realpathSync, statSync } from "node:fs"
import { dirname, resolve } from "node:path"
import type { Node, SourceFile } from "typescript/ast"
import type { Type } from "typescript/sync"
import type { Problem, Source } from "../../inspect/source/model.ts"
import { within } from "../../inspect/source/walk.ts"
import { loadCompiler } from "./compiler.ts"
import { configOf } from "./config.ts"
import { library } from "./names.ts"
import { descendants, Program } from "./program.ts"
import { Reader } from "./reader.ts"

const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false

/** The two halves of `file#export`. */
export const splitTarget = (target: string): { readonly file: string; readonly name: string | undefined } => {
  const hash = isFile(target) ? -1 : target.lastIndexOf("#")
  return hash < 0
    ? { file: target, name: undefined }
    : { file: target.slice(0, hash), name: target.slice(hash + 1) }
}

const realFile = (file: string): string => {
  if (!isFile(file)) throw new Error(`There is no file ${JSON.stringify(file)}`)
  return realpathSync(file)
}

export class Project {
  readonly reader: Reader
  /** The tsconfig that the file is compiled under, if there is one. */
  readonly configFile: string | undefined
  /** The project's own source files: not those of packages, nor declarations. */
  readonly files: ReadonlyArray<string>

  constructor(program: Program, configFile: string | undefined) {
    this.reader = new Reader(program)
    this.configFile = configFile
    this.files = program.files
  }

  /** The project as it would be with these texts. Nothing is written, and closing either closes both. */
  withTexts(texts: ReadonlyMap<string, string>): Project {
    return new Project(this.reader.program.withTexts(texts), this.configFile)
  }

  /** `name` is a variable at the top of the file, an export or a member of one. Without it, the obvious one. */
  read(file: string, name?: string): Source {
    const found = name === undefined ? undefined : this.readName(this.source(file), name)
    if (found) return found
    const named = [...this.named(file)]
    const choices = (list: typeof named) => list.map(([each]) => `${file}#${each}`).join(", ")
    if (name !== undefined) {
      const problem = `${file} has no layer, wiring or set of environments named ${JSON.stringify(name)}`
      throw new Error(named.length > 0 ? `${problem}; try ${choices(named)}` : problem)
    }
    const best = outermost(named)
    const chosen = named.find(([each]) => each === "default") ?? (best.length === 1 ? best[0] : undefined)
    if (chosen) return chosen[1]
    throw new Error(
      best.length > 0
        ? `${file} has several to choose from; name one of ${choices(best)}`
        : `${file} has no variable that holds a layer, a wiring or a set of environments`,
    )
  }

  /** All that the file's variables hold, and what it hands to `Wiring.toLayer` elsewhere. */
  readAll(file: string): ReadonlyArray<Source> {
    const { names, program } = this.reader
    const built = descendants(this.source(file))
      .filter(program.ast.isCallExpression)
      .filter(({ expression }) => expression.getText().endsWith("toLayer"))
      .filter(({ expression }) => names.calleeAt(expression)?.package === library)
      .flatMap((call) => this.reader.read(call) ?? [])
    return [...new Set([...this.named(file).values(), ...built])]
  }

  /** The expression with exactly this range, in UTF-16 units and not counting a byte-order mark. */
  readAt(file: string, start: number, end: number): Source | undefined {
    const covers = (node: Node): boolean => node.pos <= start && end <= node.end
    const source = isFile(file) ? this.reader.program.source(realFile(file)) : undefined
    const node = (source ? descendants(source, covers) : [])
      .filter(this.reader.program.ast.isExpression)
      .find((each) => each.end === end && each.getStart() === start)
    return node && this.reader.read(node)
  }

  /** The type of a variable at the top of the file, or of an export. */
  typeOf(file: string, name: string): Type {
    return this.reader.program.checker.getTypeOfSymbol(this.symbols(this.source(file)).get(name)!)
  }

  /** The compiler's errors, in all the project's own files unless some are named. */
  problems(files: ReadonlyArray<string> = this.files): ReadonlyArray<Problem> {
    return this.reader.program.problems(files.map(realFile))
  }

  close(): void {
    this.reader.program.api.close()
  }

  private source(file: string): SourceFile {
    const source = this.reader.program.source(realFile(file))
    if (!source) throw new Error(`${file} is not a TypeScript or JavaScript file of the project`)
    return source
  }

  /** The file's variables and exports, by name. */
  private symbols(source: SourceFile) {
    const { ast, checker } = this.reader.program
    const module = checker.getSymbolOfSourceFile(source.fileName)
    const declared = source.statements
      .flatMap((node): ReadonlyArray<Node> => {
        if (ast.isVariableStatement(node)) return node.declarationList.declarations
        return ast.isClassDeclaration(node) ? [node] : []
      })
      .flatMap((node) => checker.getSymbolOfNode(node) ?? [])
    const exported = module ? checker.getExportsOfModule(module) : []
    return new Map([...declared, ...exported].map((symbol) => [symbol.name, symbol]))
  }

  private readName(source: SourceFile, name: string, symbols = this.symbols(source)): Source | undefined {
    const { names, program } = this.reader
    const [first, ...path] = name.split(".")
    const found = symbols.get(first!)
    let symbol = found && names.target(found)
    let variable = symbol && names.variable(symbol)
    for (const step of path) {
      symbol = symbol && program.checker.getTypeOfSymbol(symbol).getProperty(step)
      variable = variable && symbol && names.member(variable, symbol)
    }
    const declaration = variable?.declaration ?? variable?.owner?.declaration
    const mention: Node | undefined = variable?.value ?? (declaration && Reflect.get(declaration, "name"))
    if (!symbol || !variable || !mention || !program.ast.isExpression(mention)) return undefined
    return this.reader.readVariable(variable, mention, program.checker.getTypeOfSymbol(symbol))
  }

  private named(file: string): ReadonlyMap<string, Source> {
    const source = this.source(file)
    const symbols = this.symbols(source)
    return new Map(
      [...symbols.keys()].flatMap((name) => {
        const found = this.readName(source, name, symbols)
        return found ? [[name, found] as const] : []
      }),
    )
  }
}

/** Environments before wirings before layers, and of those the ones that no other holds. */
const outermost = (named: ReadonlyArray<[string, Source]>): Array<[string, Source]> => {
  const kind = ["environments", "wiring", "layer"].find((each) =>
    named.some(([, source]) => source.kind === each),
  )
  const all = named.filter(
    ([, source], at) => source.kind === kind && named.findIndex(([, other]) => other === source) === at,
  )
  const inside = (source: Source): Array<Source> => {
    if (source.kind === "layer") return [...within([source])].slice(1)
    return source.kind === "wiring" ? source.listed.flatMap((entry) => [entry, ...inside(entry)]) : []
  }
  const held = new Set(all.flatMap(([, source]) => inside(source)))
  return all.filter(([, source]) => !held.has(source))
}

/** Loads the project that `file` is part of. It runs none of it. Close it when done. */
export const openProject = async (file: string): Promise<Project> => {
  const path = realFile(file)
  const compiler = await loadCompiler([path, resolve("package.json"), import.meta.url])
  const api = new compiler.api.API({ cwd: dirname(path) })
  try {
    const { file: configFile, restated } = configOf(api, path)
    const snapshot = api.createSnapshot({
      openProjects: [restated.file],
      fileSystem: { kind: "layer", files: { [restated.file]: restated.text } },
    })
    const project = snapshot.getConfiguredProject(restated.file)
    if (!project) throw new Error(`The compiler could not load ${configFile ?? file}`)
    return new Project(new Program(compiler, api, snapshot, project), configFile)
  } catch (error) {
    api.close()
    throw error
  }
}
