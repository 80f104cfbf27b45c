/** Where a hand-wired layer is written, and which text of that file a wiring takes the place of. */
import type { Expression, Identifier, Node, SourceFile, Statement } from "typescript/ast"
import type { SourceLayer } from "../../../../inspect/source/model.ts"
import { partsOf } from "../../../../inspect/source/walk.ts"
import { covers, type Range } from "../../../edit/edits.ts"
import { Imports, referencesIn } from "../../../edit/imports.ts"
import { Style } from "../../../edit/style.ts"
import { contains } from "../../../source/program.ts"
import type { Reader } from "../../../source/reader.ts"
import type { Decomposition } from "../search/listing.ts"

/** A layer that a wiring could stand for: the whole expression, or the start of its pipe. */
export interface PipePrefix {
  readonly layer: SourceLayer
  /** The text to replace. With `rest`, it ends before the first step that stays. */
  readonly range: Range
  readonly rest: ReadonlyArray<Expression>
}

export class Site {
  readonly source: SourceFile
  readonly statement: Statement
  readonly references: ReadonlyArray<Identifier>
  readonly style: Style
  /** Tells what the file can name. A rewrite adds to imports of its own. */
  readonly imports: Imports
  /** The longest first. */
  readonly prefixes: ReadonlyArray<PipePrefix>
  private readonly reader: Reader

  constructor(reader: Reader, root: SourceLayer) {
    const { ast } = reader.program
    const { node, pipe, variable } = reader.originOf(root)
    const declaration = variable?.value && variable.path.length === 0 ? variable.declaration : undefined
    const statement =
      declaration && ast.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration
    this.source = node.getSourceFile()
    const found = this.source.statements.find((each) => each === statement)
    if (!found) {
      throw new Error(
        `${root.name} is not a constant at the top of one of the project's files; adopt one that is`,
      )
    }
    this.reader = reader
    this.statement = found
    this.style = new Style(this.source.text)
    this.imports = new Imports(reader, this.source, this.style)
    this.references = referencesIn(reader, this.source)
    const start = node.getStart()
    const prefixes: Array<PipePrefix> = [{ layer: root, range: { start, end: node.end }, rest: [] }]
    for (let count = (pipe?.steps.length ?? 0) - 1; pipe && count >= 0; count--) {
      const isStart = (part: SourceLayer) =>
        count > 0 ? reader.originOf(part).pipe?.call === pipe.call : part === reader.read(pipe.head)
      const layer = partsOf(prefixes.at(-1)!.layer).find(isStart)
      if (!layer) break
      prefixes.push({ layer, range: { start, end: pipe.steps[count]!.pos }, rest: pipe.steps.slice(count) })
    }
    this.prefixes = prefixes
  }

  /** The text of a layer that has no variable. The start of a pipe lacks its closing parenthesis. */
  rangeOf(layer: SourceLayer): Range | undefined {
    const { node, pipe, variable } = this.reader.originOf(layer)
    if (variable || node.getSourceFile() !== this.source) return undefined
    return { start: node.getStart(), end: pipe ? pipe.steps.at(-1)!.end : node.end }
  }

  textOf(layer: SourceLayer): string {
    const { start, end } = this.rangeOf(layer)!
    return this.source.text.slice(start, end) + (this.reader.originOf(layer).pipe ? ")" : "")
  }

  /** The constants that only put together what is now listed, and that nothing else mentions. */
  obsoleteStatements({ range }: PipePrefix, { opened, units }: Decomposition): ReadonlyArray<Statement> {
    const made = new Set([...opened].map((layer) => this.reader.originOf(layer).node))
    const kept = new Set([...units].map((unit) => this.reader.originOf(unit).variable?.root.name))
    const moved = [...units].flatMap((unit) => this.rangeOf(unit) ?? [])
    const obsolete = new Map(
      this.source.statements.flatMap((statement) => {
        const name = statement === this.statement ? undefined : this.intermediateName(statement, made)
        return name === undefined || kept.has(name) ? [] : [[name, statement] as const]
      }),
    )
    const isDropped = (node: Node) =>
      (covers(range, node.getStart()) || [...obsolete.values()].some((each) => contains(each, node))) &&
      !moved.some((each) => covers(each, node.getStart()))
    for (let size = -1; size !== obsolete.size;) {
      size = obsolete.size
      for (const name of obsolete.keys()) {
        const mentions = this.references.filter(({ text }) => text === name)
        if (mentions.length === 0 || !mentions.every(isDropped)) obsolete.delete(name)
      }
    }
    return [...obsolete.values()]
  }

  /** The name of a private constant that holds one of `made`, a list or another name. */
  private intermediateName(statement: Statement, made: ReadonlySet<Node>): string | undefined {
    const { ast } = this.reader.program
    if (!ast.isVariableStatement(statement) || statement.modifiers?.length) return undefined
    const [only, ...others] = statement.declarationList.declarations
    if (!only?.initializer || others.length > 0 || !ast.isIdentifier(only.name)) return undefined
    const value = this.reader.names.bare(only.initializer)
    const isIntermediate =
      made.has(value) || ast.isArrayLiteralExpression(value) || this.reader.names.variableAt(value)
    return isIntermediate ? only.name.text : undefined
  }
}
