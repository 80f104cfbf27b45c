import type { SourceLayer, SourceService } from "../../inspect/source/model.ts"
import { partsOf, within } from "../../inspect/source/walk.ts"
import { cached } from "../source/program.ts"
import type { Reader } from "../source/reader.ts"
import { optionalNeeds } from "./optionalNeeds.ts"

export type LayerRole =
  /** Matters only to those that need its services. */
  | "service"
  /** Puts nothing out, so only its place in the start order matters: a migration, a route, a worker. */
  | "task"
  /** May change what is built on it, whether that needs it or not: a config, a logger, a middleware. */
  | "setting"

export const isComposite = ({ form: { kind } }: SourceLayer): boolean =>
  kind === "merge" || kind === "provide" || kind === "provideMerge"

/** Of equal items the last stays, as in a context. */
export const lastOfEach = <A>(items: ReadonlyArray<A>): Array<A> => [...new Set(items.toReversed())].reverse()

const tasks =
  /^Layer\.(effectDiscard|scopedDiscard|empty)$|Migrator\.layer$|^Http(Layer)?Router\.(serve|use|add|addAll|cors)$|^Http(Server|ApiBuilder)\.serve$/
/** How the body of a layer changes a fiber's state on Effect 3. */
const changesFiber =
  /\b(locally|with[A-Z]\w*|annotate[A-Z]\w*|label[A-Z]\w*|tag[A-Z]\w*)Scoped|\bFiberRef\.(set|update)/

/** Works out how a layer affects the layers around it, beyond what its type says. */
export class LayerAnalysis {
  readonly effect: 3 | 4
  private readonly reader: Reader
  private readonly roles = new Map<SourceLayer, LayerRole>()
  private readonly fresh = new Map<SourceLayer, boolean>()
  private readonly outputs = new Map<SourceLayer, ReadonlyArray<SourceLayer>>()
  private readonly settings = new Map<SourceLayer, ReadonlyArray<SourceLayer>>()
  private readonly needs = new Map<SourceLayer, ReadonlyArray<SourceService>>()
  private readonly optional: ReturnType<typeof optionalNeeds>

  /** `roots` hold every layer that will be asked about. */
  constructor(reader: Reader, roots: ReadonlyArray<SourceLayer>) {
    const layers = [...within(roots)]
    this.reader = reader
    this.effect = layers.some((layer) => reader.originOf(layer).type?.getProperty("~effect/Layer")) ? 4 : 3
    this.optional = optionalNeeds(reader, layers)
  }

  /** The role of a layer that is not a composite. */
  roleOf(leaf: SourceLayer): LayerRole {
    return cached(this.roles, leaf, () => {
      if (this.isByContext(leaf) || this.isKnownSetting(leaf)) return "setting"
      if (tasks.test(this.calleeOf(leaf))) return "task"
      const inner = this.madeOf(leaf)
      if (inner?.some((each) => this.settingsOf(each).length > 0)) return "setting"
      if (leaf.provides.length > 0) return "service"
      return inner ? "task" : "setting"
    })
  }

  /** Whether it is seen to set something, as opposed to being a layer that might. */
  isKnownSetting(leaf: SourceLayer): boolean {
    if (leaf.sets !== undefined) return true
    if (this.madeOf(leaf)?.some((each) => this.settingsOf(each).some((one) => this.isKnownSetting(one))))
      return true
    const isOwnBody = this.effect === 3 && /^Layer\.(scoped|effect)/.test(this.calleeOf(leaf))
    return isOwnBody && changesFiber.test(this.reader.originOf(leaf).node.getText())
  }

  /** Whether building it runs none of the project's code. */
  isConstant(leaf: SourceLayer): boolean {
    return /^Layer\.(succeed|succeedContext|empty)$/.test(this.calleeOf(leaf))
  }

  /** Whether each use of it may build it anew. Effect memoizes a `provide`, but not every merge or wrapper. */
  isFresh(layer: SourceLayer): boolean {
    return cached(this.fresh, layer, () => {
      if (layer.form.kind === "provide" || layer.form.kind === "provideMerge") return false
      const parts = isComposite(layer) ? partsOf(layer) : (this.madeOf(layer) ?? [])
      return (
        (!isComposite(layer) && this.calleeOf(layer) === "Layer.fresh") ||
        parts.some((part) => this.isFresh(part))
      )
    })
  }

  /** The leaves whose contexts make up a layer's. Of two that provide a service, the later wins. */
  outputsOf(layer: SourceLayer): ReadonlyArray<SourceLayer> {
    return cached(this.outputs, layer, () => {
      if (!isComposite(layer)) return [layer]
      const parts = layer.form.kind === "provide" ? [layer.form.self] : partsOf(layer)
      return lastOfEach(parts.flatMap((part) => this.outputsOf(part)))
    })
  }

  /** What a program finds in a layer. An annotation may leave some of that out, and hides none. */
  servicesOf(layer: SourceLayer): ReadonlyArray<SourceService> {
    const declaration = this.reader.originOf(layer).variable?.declaration
    const isAnnotated =
      declaration && this.reader.program.ast.isVariableDeclaration(declaration) && declaration.type
    return isAnnotated ? this.outputsOf(layer).flatMap(({ provides }) => provides) : layer.provides
  }

  /** The leaf that a layer's `service` comes from. */
  providerIn(layer: SourceLayer, service: SourceService): SourceLayer | undefined {
    return this.outputsOf(layer).findLast(({ provides }) => provides.includes(service))
  }

  /** The settings that reach what is built on a layer. On Effect 3 most are a fiber's state, which `provide` does not hide. */
  settingsOf(layer: SourceLayer): ReadonlyArray<SourceLayer> {
    return cached(this.settings, layer, () => {
      if (!isComposite(layer)) return this.roleOf(layer) === "setting" ? [layer] : []
      const outputs = this.outputsOf(layer)
      const all = partsOf(layer).flatMap((part) => this.settingsOf(part))
      return lastOfEach(all.filter((leaf) => outputs.includes(leaf) || this.isFiberState(leaf)))
    })
  }

  /** What the leaves of a layer leave open, with what they use if it is there. */
  needsOf(layer: SourceLayer): ReadonlyArray<SourceService> {
    return cached(this.needs, layer, () => {
      const { form } = layer
      if (form.kind === "merge") return [...new Set(form.parts.flatMap((part) => this.needsOf(part)))]
      if (form.kind !== "provide" && form.kind !== "provideMerge") {
        const inner = [...within([layer])].filter((each) => !isComposite(each))
        return [...new Set([...layer.needs, ...inner.flatMap(this.optional)])]
      }
      const open = this.needsOf(form.self).filter(
        (need) => !form.those.some((one) => this.providerIn(one, need)),
      )
      return [...new Set([...open, ...form.those.flatMap((one) => this.needsOf(one))])]
    })
  }

  /** The layers that a leaf may build, which the rest of the application may build too. */
  sharedIn(leaf: SourceLayer): ReadonlyArray<SourceLayer> {
    return this.calleeOf(leaf) === "Layer.fresh" ? [] : partsOf(leaf)
  }

  /** What `layer` holds that is one value in the whole program, unlike what a function makes on each call. */
  constantsIn(layer: SourceLayer): ReadonlySet<SourceLayer> {
    const { ast } = this.reader.program
    const isTop = (each: SourceLayer): boolean => {
      const { variable } = this.reader.originOf(each)
      for (let node = variable?.declaration; node; node = ast.isSourceFile(node) ? undefined : node.parent) {
        if (ast.isBlock(node) || ast.isParameterDeclaration(node)) return false
      }
      return variable !== undefined
    }
    const found = new Set([layer, ...[...within([layer])].filter(isTop)])
    for (const each of found) if (isComposite(each)) for (const part of partsOf(each)) found.add(part)
    return found
  }

  isFiberState(leaf: SourceLayer): boolean {
    return this.effect === 3 && (this.isKnownSetting(leaf) || !this.isByContext(leaf))
  }

  private isByContext({ provides }: SourceLayer): boolean {
    return provides.some((service) => !service.hasTag)
  }

  /** The layers that a leaf's context comes from, if the project or one of Effect's own combinators made it of them. */
  private madeOf(leaf: SourceLayer): ReadonlyArray<SourceLayer> | undefined {
    const parts = partsOf(leaf)
    const isSeen = /^$|^Layer\.|^Provider\.|^Wiring\.|^HttpServer\.withLogAddress$/.test(this.calleeOf(leaf))
    return isSeen && parts.length > 0 ? parts : undefined
  }

  private calleeOf(leaf: SourceLayer): string {
    return this.reader.originOf(leaf).callee?.name ?? ""
  }
}
