/** One state of a project's files, as the compiler has loaded them. */
import { existsSync, readFileSync } from "node:fs"
import { basename, dirname, join, resolve } from "node:path"
import type { Node, SourceFile } from "typescript/ast"
import type { API, Checker, NodeHandle, Project, Snapshot } from "typescript/sync"
import type { Place, Problem } from "../../inspect/source/model.ts"
import type { Compiler } from "./compiler.ts"

/** The package that a file belongs to. */
export interface Package {
  readonly name: string | undefined
  readonly folder: string
  /** The subpaths that it exports, such as `./sql`. */
  readonly subpaths: ReadonlyArray<string>
}

export const cached = <Key, Value>(cache: Map<Key, Value>, key: Key, make: () => Value): Value => {
  if (!cache.has(key)) cache.set(key, make())
  return cache.get(key)!
}

export class Program {
  readonly compiler: Compiler
  readonly ast: Compiler["ast"]
  readonly api: API
  readonly project: Project
  readonly checker: Checker
  /** The project's own source files: not those of packages, nor declarations. */
  readonly files: ReadonlyArray<string>
  private readonly snapshot: Snapshot
  /** Every file's path, by the compiler's key for it, which ignores case where the file system does. */
  private readonly paths: ReadonlyMap<string, string>
  private readonly own: ReadonlySet<string>
  private readonly texts = new Map<string, string>()
  private readonly packages = new Map<string, Package>()
  private readonly libraryFolders = new Map<string, boolean>()

  constructor(compiler: Compiler, api: API, snapshot: Snapshot, project: Project) {
    this.compiler = compiler
    this.ast = compiler.ast
    this.api = api
    this.snapshot = snapshot
    this.project = project
    this.checker = project.checker
    const names = project.program.getSourceFileNames()
    this.paths = new Map(names.map((name) => [api.getCanonicalFileName(name), resolve(name)]))
    this.files = names
      .filter((name) => !/\/node_modules\/|\.d\.[cm]?ts$|\.json$/.test(name))
      .map((name) => resolve(name))
      .filter((file) => !this.isInLibrary(dirname(file)))
    this.own = new Set(this.files)
  }

  /** The program as it would be with these texts. Nothing is written. */
  withTexts(texts: ReadonlyMap<string, string>): Program {
    const snapshot = this.snapshot.update({
      fileSystem: { kind: "layer", files: Object.fromEntries(texts) },
      fileNotifications: { changed: [...texts.keys()] },
      ensurePrograms: true,
    })
    const next = new Program(this.compiler, this.api, snapshot, snapshot.getProject(this.project.id)!)
    for (const [file, text] of texts) next.texts.set(file, text)
    return next
  }

  source(file: string): SourceFile | undefined {
    return this.project.program.getSourceFile(file)
  }

  /** The own files whose text passes `test`. Asking this first spares fetching the syntax of the others. */
  sourcesWith(test: (text: string) => boolean): Array<SourceFile> {
    return this.files.filter((file) => test(this.textOf(file))).map((file) => this.source(file)!)
  }

  textOf(file: string): string {
    return cached(this.texts, file, () => readFileSync(file, "utf8"))
  }

  has(file: string): boolean {
    return this.paths.has(this.api.getCanonicalFileName(file))
  }

  fileOf(declaration: NodeHandle): string {
    return this.paths.get(declaration.path) ?? resolve(declaration.path)
  }

  isOwn(file: string): boolean {
    return this.own.has(file)
  }

  /** Whether a folder is part of this library, installed or as source. */
  isInLibrary(folder: string): boolean {
    return cached(
      this.libraryFolders,
      folder,
      () =>
        (existsSync(join(folder, "internal/check")) &&
          ["Wiring.ts", "Wiring.d.ts"].some((name) => existsSync(join(folder, name)))) ||
        (dirname(folder) !== folder && this.isInLibrary(dirname(folder))),
    )
  }

  packageOf(folder: string): Package {
    return cached(this.packages, folder, () => {
      const manifest = join(folder, "package.json")
      const { name, exports } = existsSync(manifest) ? readManifest(manifest) : {}
      if (name !== undefined) return { name, folder, subpaths: Object.keys(Object(exports)) }
      const isTop = dirname(folder) === folder
      return isTop ? { name, folder, subpaths: [] } : this.packageOf(dirname(folder))
    })
  }

  placeOf(node: Node): Place {
    const source = node.getSourceFile()
    const { line, character } = source.getLineAndCharacterOfPosition(node.getStart())
    return { file: resolve(source.fileName), line: line + 1, column: character + 1 }
  }

  /** The compiler's errors in these files. */
  problems(files: ReadonlyArray<string>): Array<Problem> {
    const { program } = this.project
    const { DiagnosticCategory, flattenDiagnosticMessage } = this.compiler.api
    const emitsTypes = program.getCompilerOptions().declaration || program.getCompilerOptions().composite
    if (files.length === 0) return []
    return [
      ...program.getSyntacticDiagnostics(files),
      ...program.getSemanticDiagnostics(files),
      ...(emitsTypes ? program.getDeclarationDiagnostics(files) : []),
    ]
      .filter(({ category }) => category === DiagnosticCategory.Error)
      .map((diagnostic) => ({
        place: {
          file: resolve(diagnostic.fileName ?? files[0]!),
          line: (diagnostic.startPosition?.line ?? 0) + 1,
          column: (diagnostic.startPosition?.character ?? 0) + 1,
        },
        code: diagnostic.code,
        message: flattenDiagnosticMessage(diagnostic, "\n"),
      }))
  }
}

const readManifest = (file: string): { readonly name?: string; readonly exports?: unknown } => {
  try {
    return JSON.parse(readFileSync(file, "utf8").replace(/^\uFEFF/, ""))
  } catch (cause) {
    throw new Error(`${file} is not valid JSON`, { cause })
  }
}

/** `…/Layer.d.ts` gives `Layer`. */
export const moduleName = (file: string): string => basename(file).replace(/(\.d)?\.[cm]?[jt]sx?$/, "")

export const fileOfNode = (node: Node): string => resolve(node.getSourceFile().fileName)

/** `root` and every node under it, in the order written, but not under those that `enter` refuses. */
export const descendants = (root: Node, enter: (node: Node) => boolean = () => true): Array<Node> => {
  const found: Array<Node> = []
  const visit = (node: Node): void => {
    found.push(node)
    if (enter(node)) node.forEachChild(visit)
  }
  visit(root)
  return found
}

export const contains = (outer: Node, inner: Node): boolean =>
  outer.getSourceFile() === inner.getSourceFile() && outer.pos <= inner.pos && inner.end <= outer.end
