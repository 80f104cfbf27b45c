/** From a layer's type to its services, and from each service to its tag. */
import { existsSync, readFileSync } from "node:fs"
import type { Expression, Node } from "typescript/ast"
import type { Symbol, Type } from "typescript/sync"
import type { SourceService } from "../../inspect/source/model.ts"
import type { Names, Variable } from "./names.ts"
import { cached, descendants, type Program } from "./program.ts"

/** What a layer's type says. */
export interface Signature {
  readonly provides: ReadonlyArray<SourceService>
  readonly needs: ReadonlyArray<SourceService>
  readonly isTyped: boolean
  readonly isProvider: boolean
}

/** The three type arguments of a layer, and a provider's traits. */
export interface LayerType {
  readonly provides: Type
  readonly error: Type
  readonly needs: Type
  readonly traits: Type | undefined
}

/** The service that a tag names, and whether it has a default, as a `Context.Reference` does. */
export interface Tag {
  readonly service: SourceService
  readonly isOptional: boolean
}

/** Where a project makes a tag without a class: `Context.GenericTag<Db>("Db")`, `Context.Service<Db>("Db")`. */
const makesTag = /\b(GenericTag|Service)\s*<[^]{0,2000}?>\s*\(\s*[^)\s]/

export class Services {
  private readonly program: Program
  private readonly names: Names
  private readonly services = new Map<Type, SourceService>()
  private readonly tags = new Map<SourceService, Variable>()
  private readonly signatures = new Map<Type, Signature | undefined>()
  private readonly identifiers = new Map<Symbol, Type | undefined>()
  private readonly tagTypes = new Map<Node, Type>()
  private readonly tagsByType = new Map<Type, Tag | undefined>()
  private readonly properties = new Map<Type, Map<string, Type | undefined>>()
  private readonly symbolTypes = new Map<Symbol, Type>()
  private readonly pipeable = new Map<Symbol | undefined, boolean>()
  private ownTags: ReadonlyArray<Symbol> | undefined

  constructor(program: Program, names: Names) {
    this.program = program
    this.names = names
  }

  property(type: Type, name: string): Type | undefined {
    const known = cached(this.properties, type, () => new Map())
    return cached(known, name, () => this.program.checker.getTypeOfPropertyOfType(type, name))
  }

  private typeOf(symbol: Symbol): Type {
    return cached(this.symbolTypes, symbol, () => this.program.checker.getTypeOfSymbol(symbol))
  }

  members(type: Type): ReadonlyArray<Type> {
    if (type.flags & this.program.compiler.api.TypeFlags.Never) return []
    return type.isUnionType() ? type.getTypes() : [type]
  }

  /** One for each alternative of a union. None unless all of them are layers. */
  layerTypes(type: Type): ReadonlyArray<LayerType> {
    const each = this.members(type).map((member) => this.layerType(member))
    return each.every((layer) => layer !== undefined) ? each : []
  }

  private layerType(type: Type): LayerType | undefined {
    if (!type.isObjectType() && !type.isIntersectionType()) return undefined
    const symbol = type.getSymbol()
    const name = symbol?.name
    const isPipeable = () => cached(this.pipeable, symbol, () => type.getProperty("pipe") !== undefined)
    if ((name === "Layer" || name === "Provider") && type.isTypeReference() && isPipeable()) {
      const [provides, error, needs, , traits] = this.program.checker.getTypeArguments(type)
      if (provides && error && needs)
        return { provides, error, needs, traits: name === "Provider" ? traits : undefined }
    }
    if (!type.getProperty("pipe")) return undefined
    const brand = type.getProperties().find((each) => /^~effect\/Layer$|^__@LayerTypeId@/.test(each.name))
    if (!brand) return undefined
    const { checker } = this.program
    const [provides, error, needs] = ["_ROut", "_E", "_RIn"].map(
      (field) => this.property(checker.getTypeOfSymbol(brand), field)?.getCallSignatures()[0],
    )
    if (!provides || !error || !needs) return undefined
    return {
      provides: checker.getParameterType(provides, 0),
      error: checker.getReturnTypeOfSignature(error),
      needs: checker.getReturnTypeOfSignature(needs),
      traits: undefined,
    }
  }

  /** Undefined unless `type` is a layer's. */
  signatureOf(type: Type): Signature | undefined {
    return cached(this.signatures, type, () => {
      const layers = this.layerTypes(type)
      if (layers.length === 0) return undefined
      const { AnyOrUnknown, Instantiable } = this.program.compiler.api.TypeFlags
      const isKnown = (each: Type): boolean => (each.flags & (AnyOrUnknown | Instantiable)) === 0
      const listed = (union: Type) =>
        this.members(union)
          .filter(isKnown)
          .map((each) => this.serviceOf(each))
      const provided = layers.map((layer) => listed(layer.provides))
      const provides = provided[0]!.filter((service) => provided.every((other) => other.includes(service)))
      return {
        provides,
        needs: [...new Set(layers.flatMap((layer) => listed(layer.needs)))],
        isTyped:
          layers.every((layer) =>
            [...this.members(layer.provides), ...this.members(layer.needs)].every(isKnown),
          ) && provided.every((each) => each.length === provides.length),
        isProvider: layers.every((layer) => layer.traits !== undefined),
      }
    })
  }

  serviceOf(identifier: Type): SourceService {
    return cached(this.services, identifier, () => {
      const name = this.program.checker.typeToString(identifier)
      const tag = this.findTag(identifier)
      const key = (tag && this.keyOfTag(tag)) ?? this.literal(identifier, "key") ?? name
      const service = { key, name, hasTag: tag !== undefined }
      if (tag) this.tags.set(service, tag)
      return service
    })
  }

  tagOf(service: SourceService): Variable | undefined {
    return this.tags.get(service)
  }

  tagAt(node: Node): Tag | undefined {
    return this.tagsAt([node])[0]
  }

  /** Asks the compiler once for all of them, and once in all for each. */
  tagsAt(nodes: ReadonlyArray<Node>): Array<Tag | undefined> {
    const unknown = nodes.filter((node) => !this.tagTypes.has(node))
    const types = unknown.length > 0 ? this.program.checker.getTypeAtLocation(unknown) : []
    for (const [at, node] of unknown.entries()) this.tagTypes.set(node, types[at]!)
    return nodes.map((node) => this.tagOfType(this.tagTypes.get(node)!))
  }

  private tagOfType(type: Type): Tag | undefined {
    return cached(this.tagsByType, type, () => {
      const identifier = this.property(type, "Identifier")
      if (!identifier) return undefined
      return {
        service: this.serviceOf(identifier),
        isOptional: type.getProperty("defaultValue") !== undefined,
      }
    })
  }

  private literal(type: Type, name: string): string | undefined {
    const value = this.property(type, name)
    return value?.isStringLiteralType() ? value.value : undefined
  }

  private identifierOf(symbol: Symbol): Type | undefined {
    const { Class, Variable } = this.program.compiler.api.SymbolFlags
    return cached(this.identifiers, symbol, () =>
      symbol.flags & (Class | Variable) ? this.property(this.typeOf(symbol), "Identifier") : undefined,
    )
  }

  /** The one tag for an identifier. Where several tags share it, a type cannot tell which is meant. */
  private findTag(identifier: Type): Variable | undefined {
    const { Class } = this.program.compiler.api.SymbolFlags
    const symbol = identifier.getSymbol() ?? identifier.getAliasSymbol()
    const isTag = (candidate: Symbol): boolean => this.identifierOf(candidate) === identifier
    const sameName = symbol && isTag(symbol) ? [symbol] : []
    if (symbol && sameName.length > 0 && symbol.flags & Class) return this.names.variable(symbol)
    const found = new Set([
      ...(sameName.length > 0 ? sameName : this.siblingExportsOf(symbol).filter(isTag)),
      ...this.projectTags().filter(isTag),
    ])
    return found.size === 1 ? this.names.variable([...found][0]!) : undefined
  }

  /** The exports of the package's module that declares `symbol`. */
  private siblingExportsOf(symbol: Symbol | undefined): ReadonlyArray<Symbol> {
    const { checker } = this.program
    const [handle] = symbol?.declarations ?? []
    const file = handle && this.program.fileOf(handle)
    const module = file && !this.program.isOwn(file) ? checker.getSymbolOfSourceFile(file) : undefined
    return module ? checker.getExportsOfModule(module) : []
  }

  private projectTags(): ReadonlyArray<Symbol> {
    const { ast, checker } = this.program
    const isTagCall = (node: Expression | undefined): boolean =>
      node !== undefined &&
      ast.isCallExpression(node) &&
      /\b(GenericTag|Service)$/.test(node.expression.getText())
    this.ownTags ??= this.program
      .sourcesWith((text) => makesTag.test(text) || /\b(GenericTag|Service)\(\s*["'`]/.test(text))
      .flatMap((source) => descendants(source, (node) => !ast.isExpression(node)))
      .filter((node) => ast.isVariableDeclaration(node) && isTagCall(node.initializer))
      .flatMap((node) => checker.getSymbolOfNode(node) ?? [])
    return this.ownTags
  }

  private keyOfTag(tag: Variable): string | undefined {
    const { ast, checker } = this.program
    const declared = this.literal(this.typeOf(tag.root), "key")
    if (declared !== undefined) return declared
    const [argument] = tag.value && ast.isCallExpression(tag.value) ? tag.value.arguments : []
    if (argument) {
      const type = checker.getTypeAtLocation(argument)
      return type.isStringLiteralType() ? type.value : undefined
    }
    // A package's declarations leave the key out, but the code beside them often shows it.
    const code = tag.file.replace(/\.d\.([cm]?)ts$/, ".$1js").replace(/([\\/])dts([\\/])/, "$1esm$2")
    if (code === tag.file || !existsSync(code)) return undefined
    const name = tag.root.name.replaceAll("$", "\\$")
    return new RegExp(`^export const ${name} = [^("\\n]*\\("([^"]+)"`, "m").exec(
      readFileSync(code, "utf8"),
    )?.[1]
  }
}
