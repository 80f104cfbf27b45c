/** Simulates a build without running it, to tell what each layer would see. */
import type { SourceLayer, SourceService } from "../../../../inspect/source/model.ts"
import { partsOf } from "../../../../inspect/source/walk.ts"
import { isComposite, lastOfEach, type LayerAnalysis } from "../../../analysis/layerAnalysis.ts"
import { cached } from "../../../source/program.ts"

/** A set of layers, one bit each. Tracing joins thousands of them. */
export type LayerSet = bigint

/** What a layer has around it when it starts. */
export interface StartContext {
  /** The leaf that each service comes from. A service that is not here comes from outside. */
  readonly services: ReadonlyMap<SourceService, SourceLayer>
  readonly settings: ReadonlyArray<SourceLayer>
  /** The leaves in its context. */
  readonly visible: LayerSet
  /** What is sure to have been built. */
  readonly before: LayerSet
  /** What it was given with `provide` though no type asks for it: to start before it, or as an optional service. */
  readonly given: LayerSet
}

export const emptyContext: StartContext = {
  services: new Map(),
  settings: [],
  visible: 0n,
  before: 0n,
  given: 0n,
}

/** The contexts that each layer may be built with. Contexts with equal services and settings have the same key. */
export type Trace = ReadonlyMap<SourceLayer, ReadonlyMap<string, StartContext>>

export class Tracer {
  /** Every layer under the root, each after its parts. */
  readonly layers: ReadonlyArray<SourceLayer>
  private readonly analysis: LayerAnalysis
  private readonly inner: (leaf: SourceLayer) => ReadonlyArray<SourceLayer>
  private readonly indexes = new Map<SourceLayer, number>()
  private readonly built = new Map<SourceLayer, LayerSet>()
  private readonly shown = new Map<SourceLayer, LayerSet>()
  private readonly unasked = new Map<SourceLayer, LayerSet>()
  /** The leaves whose services nobody needs, and the root does not put out. */
  private readonly idle: LayerSet

  /** `inner` gives what a factory's or a wrapper's result is supposed to build. */
  constructor(
    root: SourceLayer,
    analysis: LayerAnalysis,
    inner: (leaf: SourceLayer) => ReadonlyArray<SourceLayer>,
  ) {
    this.analysis = analysis
    this.inner = inner
    const visit = (layer: SourceLayer): void => {
      if (this.indexes.has(layer)) return
      this.partsOf(layer).forEach(visit)
      this.indexes.set(layer, this.indexes.size)
    }
    visit(root)
    this.layers = [...this.indexes.keys()]
    const wanted = new Set([
      ...analysis.servicesOf(root),
      ...this.layers.flatMap((layer) => analysis.needsOf(layer)),
    ])
    this.idle = this.set(
      this.layers.filter((layer) => !isComposite(layer) && !layer.provides.some((each) => wanted.has(each))),
    )
  }

  set(layers: ReadonlyArray<SourceLayer>): LayerSet {
    return layers.reduce((set, layer) => set | (1n << BigInt(this.indexes.get(layer)!)), 0n)
  }

  has(set: LayerSet, layer: SourceLayer): boolean {
    return (set & this.set([layer])) !== 0n
  }

  first(set: LayerSet): SourceLayer | undefined {
    return set === 0n ? undefined : this.layers.find((layer) => this.has(set, layer))
  }

  /** A layer and all that building it builds. */
  builtBy(layer: SourceLayer): LayerSet {
    return cached(this.built, layer, () =>
      this.partsOf(layer).reduce((set, part) => set | this.builtBy(part), this.set([layer])),
    )
  }

  shownBy(layer: SourceLayer): LayerSet {
    return cached(this.shown, layer, () => this.set(this.analysis.outputsOf(layer)))
  }

  /** Returns `context` as it is once `those` have been built and added to it. Its services are left as they are. */
  after(context: StartContext, those: ReadonlyArray<SourceLayer>): StartContext {
    const settings = those.flatMap((one) => this.analysis.settingsOf(one))
    return {
      ...context,
      settings: settings.length > 0 ? lastOfEach([...context.settings, ...settings]) : context.settings,
      visible: those.reduce((set, one) => set | this.shownBy(one), context.visible),
      before: those.reduce((set, one) => set | this.builtBy(one), context.before),
    }
  }

  /** Builds each of `starts` with its context, and all that they are made of, sharing layers as Effect does. */
  trace(starts: ReadonlyArray<readonly [SourceLayer, StartContext]>): Trace {
    const trace = new Map<SourceLayer, Map<string, StartContext>>()
    const arrive = (layer: SourceLayer, context: StartContext): void => {
      if (this.has(context.before, layer) && !this.analysis.isFresh(layer)) return
      const contexts = cached(trace, layer, () => new Map<string, StartContext>())
      const key = this.keyOf(layer, context)
      const other = contexts.get(key) ?? context
      contexts.set(key, {
        ...context,
        visible: context.visible & other.visible,
        before: context.before & other.before,
        given: context.given & other.given,
      })
    }
    for (const [layer, context] of starts) arrive(layer, context)
    for (const layer of this.layers.toReversed()) {
      const { form } = layer
      for (const context of trace.get(layer)?.values() ?? []) {
        if (form.kind === "provide" || form.kind === "provideMerge") {
          for (const one of form.those) arrive(one, context)
          arrive(form.self, this.onTop(layer, form.self, form.those, context))
        } else {
          const inside = form.kind === "merge" ? context : this.narrowed(layer, context)
          for (const part of this.partsOf(layer)) arrive(part, inside)
        }
      }
    }
    return trace
  }

  private partsOf(layer: SourceLayer): ReadonlyArray<SourceLayer> {
    return isComposite(layer) ? partsOf(layer) : this.inner(layer)
  }

  private keyOf(layer: SourceLayer, { services, settings }: StartContext): string {
    if (!isComposite(layer) && this.analysis.isConstant(layer)) return ""
    const sources = [...this.analysis.needsOf(layer).map((need) => services.get(need)), ...settings]
    return sources.map((leaf) => leaf && this.indexes.get(leaf)).join()
  }

  private onTop(
    layer: SourceLayer,
    self: SourceLayer,
    those: ReadonlyArray<SourceLayer>,
    context: StartContext,
  ): StartContext {
    const needs = this.analysis.needsOf(self)
    const services = needs.flatMap((need) => {
      const leaf =
        those.map((one) => this.analysis.providerIn(one, need)).findLast(Boolean) ??
        context.services.get(need)
      return leaf ? [[need, leaf] as const] : []
    })
    const unasked = cached(this.unasked, layer, () =>
      those.reduce((set, one) => {
        const isAsked =
          layer.form.kind !== "provide" || needs.some((need) => this.analysis.providerIn(one, need))
        return set | (this.shownBy(one) & (isAsked ? this.idle : -1n))
      }, 0n),
    )
    return { ...this.after(context, those), services: new Map(services), given: context.given | unasked }
  }

  /** A need of an inner layer that is no need of the leaf around it is met somewhere in between. */
  private narrowed(leaf: SourceLayer, context: StartContext): StartContext {
    const needs = this.analysis.needsOf(leaf)
    return { ...context, services: new Map([...context.services].filter(([need]) => needs.includes(need))) }
  }
}
