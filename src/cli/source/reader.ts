/** Reads an expression as the layer, wiring or set of environments that it gives. */
import type { Expression, Node } from "typescript/ast"
import type { Type } from "typescript/sync"
import type {
  Form,
  Setting,
  Source,
  SourceEntry,
  SourceLayer,
  SourceService,
  SourceWiring,
} from "../../inspect/source/model.ts"
import { settingOfFunction, settingOfReference } from "../../inspect/source/settings.ts"
import { Calls, type Pipe } from "./calls.ts"
import { type Callee, library, Names, type Variable } from "./names.ts"
import { cached, descendants, type Program } from "./program.ts"
import { Services, type Signature } from "./services.ts"

/** Where something that was read is written. */
export interface Origin {
  /** Its expression. For a value whose making is not in the project, its first mention. */
  readonly node: Expression
  /** If it is a pipe or the start of one: that pipe, with the steps that make it. */
  readonly pipe?: Pipe | undefined
  readonly variable?: Variable | undefined
  /** The package's function that made it, or the package's variable that holds it. */
  readonly callee?: Callee | undefined
  /** Undefined for the start of a pipe, whose services follow from its parts. */
  readonly type?: Type | undefined
}

/** A function and all its arguments, whether it is called directly or as a step of a pipe. */
interface Application {
  readonly callee: Callee | undefined
  readonly by: Expression
  /** What the pipe hands it. */
  readonly piped: Source | undefined
  readonly args: ReadonlyArray<Expression>
}

/** By the type of a module's name: that, and the types of its entries and of its `exposes`. */
type Definitions = ReadonlyMap<Type | undefined, ReadonlyArray<Type>>

/** Effect's functions that make a layer from a value or an effect, and so take no layers. */
const constructors = /^Layer\.((succeed|sync|effect|scoped)(Context|Discard)?|mock|function)$/

const untyped: Signature = { provides: [], needs: [], isTyped: false, isProvider: false }

const isLayer = (source: Source | undefined): source is SourceLayer => source?.kind === "layer"
const isEntry = (source: Source | undefined): source is SourceEntry =>
  isLayer(source) || source?.kind === "wiring"
const distinct = <A>(all: ReadonlyArray<A>): Array<A> => [...new Set(all)]

export class Reader {
  readonly program: Program
  readonly names: Names
  readonly calls: Calls
  readonly services: Services
  private readonly origins = new Map<Source, Origin>()
  private readonly byNode = new Map<Node, Source | undefined>()
  private readonly byVariable = new Map<string, Source | undefined>()
  private readonly modules = new Map<ReadonlyArray<Type>, SourceWiring>()
  private readonly inFunctions = new Map<Node, ReadonlyArray<SourceLayer>>()

  constructor(program: Program) {
    this.program = program
    this.names = new Names(program)
    this.calls = new Calls(program, this.names)
    this.services = new Services(program, this.names)
  }

  originOf(source: Source): Origin {
    return this.origins.get(source)!
  }

  read(expression: Expression): Source | undefined {
    const node = this.names.bare(expression)
    const variable = this.names.variableAt(node) ?? this.variableInitializedBy(node)
    return variable ? this.readVariable(variable, node) : this.readExpression(node, undefined)
  }

  readVariable(variable: Variable, mention: Expression, type?: Type): Source | undefined {
    if (this.byVariable.has(variable.id)) return this.byVariable.get(variable.id)
    // A layer that mentions itself, through `Layer.suspend`, does not count as its own part.
    this.byVariable.set(variable.id, undefined)
    const value = variable.value && this.names.bare(variable.value)
    const alias = value && this.names.variableAt(value)
    const source = alias
      ? this.readVariable(alias, value)
      : value
        ? this.readExpression(value, variable)
        : this.readOutside(variable, mention, type ?? this.program.checker.getTypeAtLocation(mention))
    this.byVariable.set(variable.id, source)
    return source
  }

  /** The constant or static field that `node` initializes. */
  private variableInitializedBy(node: Node): Variable | undefined {
    const { ast } = this.program
    const { parent } = node
    if (ast.isParenthesizedExpression(parent) || ast.isSatisfiesExpression(parent))
      return this.variableInitializedBy(parent)
    const declares =
      ast.isVariableDeclaration(parent) || ast.isPropertyDeclaration(parent) || ast.isExportAssignment(parent)
    const variable = declares ? this.names.declaredBy(parent) : undefined
    return variable?.value === node ? variable : undefined
  }

  private readExpression(node: Expression, variable: Variable | undefined): Source | undefined {
    const { ast, checker } = this.program
    return cached(this.byNode, node, () => {
      const declaration = variable?.declaration
      const isAnnotated =
        declaration && (ast.isVariableDeclaration(declaration) || ast.isPropertyDeclaration(declaration))
      const type = checker.getTypeAtLocation(isAnnotated && declaration.type ? declaration.name : node)
      const pipe = this.calls.pipeAt(node)
      if (pipe) return this.readPipe(pipe, type, variable)
      if (!ast.isCallExpression(node)) return this.make({ node, variable, type }, undefined)
      const callee = this.names.calleeAt(node.expression)
      const args = [...node.arguments]
      return this.make(
        { node, variable, callee, type },
        { callee, by: node.expression, piped: undefined, args },
      )
    })
  }

  private readPipe(pipe: Pipe, type: Type | undefined, variable?: Variable): Source | undefined {
    const { ast, checker } = this.program
    const last = pipe.steps.at(-1)
    if (!last) return this.read(pipe.head)
    const step = this.names.bare(last)
    const callee = this.names.calleeAt(step)
    const origin = { node: pipe.call, pipe, variable, callee, type }
    const piped = this.readPipe({ ...pipe, steps: pipe.steps.slice(0, -1) }, undefined)
    const isCall = ast.isCallExpression(step)
    const application = {
      callee,
      by: isCall ? step.expression : step,
      piped,
      args: isCall ? [...step.arguments] : [],
    }
    if (type || this.composition(application)) return this.make(origin, application)
    const types = checker.getTypeArgumentsForResolvedSignature(checker.getResolvedSignature(pipe.call))
    return this.make({ ...origin, type: types[pipe.steps.length] }, application)
  }

  /** A variable whose value is not made in the project's source: a package's, a parameter, or a member of an `Effect.Service`. */
  private readOutside(variable: Variable, node: Expression, type: Type): Source | undefined {
    const { checker } = this.program
    const callee = variable.owner?.declaration ? undefined : this.names.calleeAt(node)
    const origin = { node, variable, callee, type }
    const dependencies = variable.path.at(-1) === "Default" ? this.dependenciesOf(variable.owner!) : undefined
    const signature = this.services.signatureOf(origin.type)
    if (!dependencies || !signature) return this.make(origin, undefined)
    const member = checker.getTypeOfSymbol(variable.root).getProperty("DefaultWithoutDependencies")
    const inner = member && this.names.member(variable.owner!, member)
    const self =
      inner &&
      cached(this.byVariable, inner.id, () =>
        this.make({ node, variable: inner, type: checker.getTypeOfSymbol(member) }, undefined),
      )
    const form: Form = isLayer(self) ? { kind: "provide", self, those: dependencies } : { kind: "leaf" }
    return this.layer(origin, signature, form, undefined)
  }

  /** The `dependencies` of a class that extends Effect 3's `Effect.Service`. */
  private dependenciesOf({ declaration }: Variable): ReadonlyArray<SourceLayer> | undefined {
    const { ast } = this.program
    if (!declaration || !ast.isClassDeclaration(declaration)) return undefined
    const [base] = declaration.heritageClauses?.[0]?.types ?? []
    if (!base || !ast.isExpressionWithTypeArguments(base) || !ast.isCallExpression(base.expression))
      return undefined
    if (this.names.calleeAt(base.expression)?.name !== "Effect.Service") return undefined
    const list = this.calls.fieldsOf(base.expression.arguments[1]).get("dependencies")
    return list && this.layersIn([list])
  }

  private make(origin: Origin, application: Application | undefined): Source | undefined {
    const { type } = origin
    const signature = type && this.services.signatureOf(type)
    if (type && !signature) {
      const entries = this.services.property(type, "~effect-wiring/Wiring")
      if (entries) return this.wiring(origin, application, entries)
      if (type.getProperty("~effect-wiring/Environments")) return this.environments(origin, application, type)
      if ((type.flags & this.program.compiler.api.TypeFlags.Any) === 0) return undefined
    }
    const composed = application && (this.composition(application) ?? this.declaration(application))
    if (composed)
      return this.layer(
        origin,
        signature ?? (type ? untyped : signatureOfParts(composed)),
        composed,
        undefined,
      )
    if (!signature) return undefined
    const inner = this.innerOf(origin, application)
    const by = application ? brief(application.by.getText()) : "an expression"
    const form: Form = inner.length > 0 ? { kind: "through", by, inner } : { kind: "leaf" }
    return this.layer(origin, signature, form, this.settingOf(origin, application))
  }

  /** Each of `list` as a layer, with arrays and spreads opened. A value typed `any` counts as one. */
  private layersIn(list: ReadonlyArray<Expression>): ReadonlyArray<SourceLayer> | undefined {
    const nodes = this.calls.opened(list)?.flatMap((node) => this.calls.elementsOf(node) ?? [node])
    const layers = nodes?.map((node) => this.read(node) ?? this.readUntyped(node))
    return layers?.every(isLayer) ? layers : undefined
  }

  private readUntyped(node: Expression): SourceLayer | undefined {
    const { checker, compiler } = this.program
    const type = checker.getTypeAtLocation(node)
    if ((type.flags & (compiler.api.TypeFlags.Any | compiler.api.TypeFlags.Never)) === 0) return undefined
    const variable = this.names.variableAt(node)
    const layer = this.layer({ node, variable, type }, untyped, { kind: "leaf" }, undefined)
    if (variable) this.byVariable.set(variable.id, layer)
    else this.byNode.set(this.names.bare(node), layer)
    return layer
  }

  private composition({ callee, piped, args }: Application): Form | undefined {
    const kind =
      callee?.package === "effect" && /^Layer\.(provide|provideMerge|merge|mergeAll)$/.exec(callee.name)?.[1]
    const given = kind ? this.layersIn(args) : undefined
    if (!given || (piped && !isLayer(piped))) return undefined
    const [self, ...those] = piped ? [piped, ...given] : given
    if (!self) return undefined
    if (kind === "mergeAll") return { kind: "merge", parts: [self, ...those] }
    if (those.length === 0) return undefined
    return kind === "provide" || kind === "provideMerge"
      ? { kind, self, those }
      : { kind: "merge", parts: [self, ...those] }
  }

  private declaration({ callee, piped, args }: Application): Form | undefined {
    if (callee?.package !== library) return undefined
    const first = () => piped ?? (args[0] && this.read(args[0]))
    if (callee.name === "Provider.fromLayer" || callee.name === "Provider.ambient") {
      const layer = first()
      return isLayer(layer)
        ? { kind: callee.name === "Provider.ambient" ? "ambient" : "declared", layer }
        : undefined
    }
    const entry = callee.name === "Wiring.toLayer" ? first() : undefined
    if (!isEntry(entry)) return undefined
    const wiring = isLayer(entry) ? this.wiringOfLayer(entry) : entry
    const options = this.calls.fieldsOf(args[1])
    return {
      kind: "built",
      wiring,
      roots: this.tagsIn(options.get("roots")),
      needs: this.tagsIn(options.get("needs")) ?? [],
    }
  }

  /** The wiring of one layer, which that layer counts as where a wiring is expected. */
  private wiringOfLayer(layer: SourceLayer): SourceWiring {
    const { name, isNamed, place } = layer
    return this.withOrigin(this.originOf(layer), {
      kind: "wiring",
      name,
      isNamed,
      place,
      form: "make",
      listed: [layer],
      module: undefined,
      exposes: undefined,
    })
  }

  private tagsIn(list: Expression | undefined): ReadonlyArray<SourceService> | undefined {
    return list && this.calls.elementsOf(list)?.flatMap((tag) => this.services.tagAt(tag)?.service ?? [])
  }

  /** The layers that are handed to a function, or written in it or in an expression such as a conditional. */
  private innerOf(
    { node, pipe, variable }: Origin,
    application: Application | undefined,
  ): ReadonlyArray<SourceLayer> {
    const { ast } = this.program
    if (!application) {
      if (variable && !variable.value) return []
      return this.layersWrittenIn(
        descendants(node, (each) => each === node)
          .slice(1)
          .filter(ast.isExpression),
      )
    }
    const { callee, by, piped, args } = application
    // A swapped layer is not made of the parts that its source shows.
    if (callee?.package === library) return isLayer(piped) && callee.name !== "Wiring.swap" ? [piped] : []
    if (callee?.package === "effect" && constructors.test(callee.name)) return []
    const before = pipe && !isLayer(piped) ? [pipe.head, ...pipe.steps.slice(0, -1)] : []
    const body = callee ? undefined : this.functionAt(by)
    if (body && !this.inFunctions.has(body)) {
      this.inFunctions.set(body, [])
      this.inFunctions.set(body, this.layersWrittenIn([body]))
    }
    return distinct([
      ...(isLayer(piped) ? [piped] : []),
      ...this.layersWrittenIn([...before, ...args, ...(ast.isCallExpression(by) ? by.arguments : [])]),
      ...(body ? this.inFunctions.get(body)! : []),
    ])
  }

  /** The project's function that `by` names. */
  private functionAt(by: Expression): Node | undefined {
    const { ast } = this.program
    if (!ast.isIdentifier(by) && !ast.isPropertyAccessExpression(by)) return by
    const handle = this.names.symbolAt(by)?.valueDeclaration
    return handle && this.program.isOwn(this.program.fileOf(handle)) ? handle.resolve() : undefined
  }

  /** The outermost expressions under `roots` that are layers. */
  layersWrittenIn(roots: ReadonlyArray<Node>): ReadonlyArray<SourceLayer> {
    const { ast, checker } = this.program
    const isUse = (node: Node): node is Expression =>
      ast.isCallExpression(node) ||
      ast.isPropertyAccessExpression(node) ||
      (ast.isIdentifier(node) &&
        (Reflect.get(node.parent, "name") !== node || ast.isShorthandPropertyAssignment(node.parent)))
    const uses = roots.flatMap((root) => descendants(root, (node) => !ast.isTypeNode(node))).filter(isUse)
    const types = uses.length > 0 ? checker.getTypeAtLocation(uses) : []
    let taken: Node | undefined
    const outermost = uses.filter((node, at) => {
      const isInside = taken && taken.pos <= node.pos && node.end <= taken.end
      if (isInside || !this.services.signatureOf(types[at]!)) return false
      taken = node
      return true
    })
    return distinct(outermost.map((node) => this.read(node)).filter(isLayer))
  }

  private settingOf({ callee }: Origin, application: Application | undefined): Setting | undefined {
    const { ast } = this.program
    if (!callee) return undefined
    if (!application || !constructors.test(callee.name)) return settingOfFunction(callee.name)
    if (/(Context|Discard)$/.test(callee.name)) return undefined
    const [tag] = ast.isCallExpression(application.by) ? application.by.arguments : application.args
    return tag && this.services.tagAt(tag)?.isOptional ? settingOfReference(tag.getText()) : undefined
  }

  private written(origin: Origin): Pick<Source, "name" | "isNamed" | "place"> {
    const { node, pipe, variable } = origin
    const end = pipe?.steps.at(-1)?.end ?? node.end
    const declaration = variable?.declaration ?? variable?.owner?.declaration
    return {
      name: variable?.name ?? brief(node.getSourceFile().text.slice(node.getStart(), end)),
      isNamed: variable !== undefined,
      place: this.program.placeOf((declaration && Reflect.get(declaration, "name")) ?? declaration ?? node),
    }
  }

  private withOrigin<A extends Source>(origin: Origin, source: A): A {
    this.origins.set(source, origin)
    return source
  }

  private layer(origin: Origin, signature: Signature, form: Form, sets: Setting | undefined): SourceLayer {
    return this.withOrigin(origin, { kind: "layer", ...this.written(origin), ...signature, sets, form })
  }

  private wiring(origin: Origin, application: Application | undefined, entries: Type): SourceWiring {
    const { ast } = this.program
    const { callee, piped, args = [] } = application ?? {}
    const form = callee?.package === library ? wiringForms.get(callee.name) : undefined
    const options = this.calls.fieldsOf(form === "module" ? args[1] : undefined)
    const nodes = form === "module" ? [options.get("wiring")] : form && this.calls.opened(args)
    const read = nodes?.map((node) => node && (this.read(node) ?? this.readUntyped(node)))
    const listed = read && (piped ? [piped, ...read] : read)
    const title = form === "module" && args[0] ? this.calls.valueOf(args[0]) : undefined
    const isRead = form !== undefined && listed !== undefined && listed.every(isEntry)
    if (!isRead) return this.wiringOfType(origin, entries)
    return this.withOrigin(origin, {
      kind: "wiring",
      ...this.written(origin),
      form,
      listed,
      module: title && ast.isStringLiteralLikeNode(title) ? title.text : undefined,
      exposes: this.tagsIn(options.get("exposes")),
    })
  }

  /** A wiring that only its type shows. A module's tuple holds the module itself, so its arguments are read. */
  private wiringOfType(origin: Origin, entries: Type): SourceWiring {
    const { checker } = this.program
    const type = origin.type!
    if (type.getSymbol()?.name !== "Module" || !type.isTypeReference()) {
      const listed = this.entriesOfType(origin.node, entries, new Map())
      const unnamed = { module: undefined, exposes: undefined }
      return this.withOrigin(origin, {
        kind: "wiring",
        ...this.written(origin),
        form: "opaque",
        listed,
        ...unnamed,
      })
    }
    const [name, own, exposes, included] = checker.getTypeArguments(type)
    const definitions = this.services.members(included!).map((each) => {
      const parts = each.isTypeReference() ? checker.getTypeArguments(each) : []
      return [parts[0], parts] as const
    })
    return this.moduleOfType(origin, [name!, own!, exposes!], new Map(definitions))
  }

  private moduleOfType(
    origin: Origin,
    [name, entries, exposes]: ReadonlyArray<Type>,
    definitions: Definitions,
  ): SourceWiring {
    const isOpen = exposes!.flags & this.program.compiler.api.TypeFlags.Undefined
    return this.withOrigin(origin, {
      kind: "wiring",
      ...this.written(origin),
      form: "module",
      listed: this.entriesOfType(origin.node, entries!, definitions),
      module: name!.isStringLiteralType() ? name.value : undefined,
      exposes: isOpen
        ? undefined
        : this.services.members(exposes!).map((each) => this.services.serviceOf(each)),
    })
  }

  private entriesOfType(
    node: Expression,
    entries: Type,
    definitions: Definitions,
  ): ReadonlyArray<SourceEntry> {
    const read = (type: Type): Source | undefined => {
      const [maybe, name] = ["maybe", "includes"].map((field) => this.services.property(type, field))
      if (maybe) return read(maybe)
      const parts = name && definitions.get(name)
      if (!parts) return this.make({ node, type }, undefined)
      return cached(this.modules, parts, () => this.moduleOfType({ node, type }, parts, definitions))
    }
    return (entries.isTupleType() ? this.program.checker.getTypeArguments(entries) : [])
      .map(read)
      .filter(isEntry)
  }

  private environments(origin: Origin, application: Application | undefined, type: Type): Source {
    const { checker } = this.program
    const fields = this.calls.fieldsOf(
      application?.callee?.package === library ? application.args[0] : undefined,
    )
    const wirings = (this.services.property(type, "wirings")?.getProperties() ?? []).flatMap((property) => {
      const field = fields.get(property.name)
      const entry = field
        ? this.read(field)
        : this.make({ node: origin.node, type: checker.getTypeOfSymbol(property) }, undefined)
      return isEntry(entry) ? [[property.name, entry] as const] : []
    })
    const [, outside] = type.isTypeReference() ? checker.getTypeArguments(type) : []
    const needs = outside ? this.services.members(outside).map((each) => this.services.serviceOf(each)) : []
    return this.withOrigin(origin, {
      kind: "environments",
      ...this.written(origin),
      wirings: new Map(wirings),
      needs,
    })
  }
}

const wiringForms = new Map<string, SourceWiring["form"]>([
  ["Wiring.make", "make"],
  ["Wiring.override", "override"],
  ["Wiring.swap", "swap"],
  ["Module.make", "module"],
])

/** What Effect's types give for a merge or a `provide`. */
export const signatureOfParts = (form: Form): Signature => {
  if (form.kind !== "merge" && form.kind !== "provide" && form.kind !== "provideMerge") return untyped
  const [selves, those] = form.kind === "merge" ? [form.parts, []] : [[form.self], form.those]
  const given = those.flatMap((layer) => layer.provides)
  return {
    provides: distinct([
      ...selves.flatMap((layer) => layer.provides),
      ...(form.kind === "provide" ? [] : given),
    ]),
    needs: distinct([
      ...selves.flatMap((layer) => layer.needs).filter((service) => !given.includes(service)),
      ...those.flatMap((layer) => layer.needs),
    ]),
    isTyped: [...selves, ...those].every((layer) => layer.isTyped),
    isProvider: false,
  }
}

const brief = (text: string): string => {
  const line = text.replace(/\s+/g, " ").replaceAll("( ", "(")
  return line.length > 48 ? `${[...line].slice(0, 47).join("")}…` : line
}
