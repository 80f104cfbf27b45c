/** Plays a build through without running it, to tell what each layer would see. */
import type { SourceLayer, SourceService } from "../../../../inspect/source/model.ts"
import { cached } from "../../../source/program.ts"
import { partsOf } from "../../../../inspect/source/walk.ts"
import { isComposite, lastOfEach, type Natures } from "../../../analysis/layerAnalysis.ts"

/** A set of layers, one bit each. Tracing joins thousands of them. */
export type Layers = bigint

/** What a layer has around it when it starts. */
export interface Sight {
  /** The leaf that each service comes from. A service that is not here comes from outside. */
  readonly services: ReadonlyMap<SourceService, SourceLayer>
  readonly settings: ReadonlyArray<SourceLayer>
  /** The leaves in its context. */
  readonly visible: Layers
  /** What is sure to have been built. */
  readonly before: Layers
  /** What it was given with `provide` though no type asks for it: for its turn, or as an optional service. */
  readonly given: Layers
}

export const blank: Sight = { services: new Map(), settings: [], visible: 0n, before: 0n, given: 0n }

/** By layer, each sight that may be the one it is built with, under a key that is equal for equal services and settings. */
export type Trace = ReadonlyMap<SourceLayer, ReadonlyMap<string, Sight>>

export class Tracer {
  /** Every layer under the root, each after its parts. */
  readonly layers: ReadonlyArray<SourceLayer>
  private readonly natures: Natures
  private readonly inner: (leaf: SourceLayer) => ReadonlyArray<SourceLayer>
  private readonly indexes = new Map<SourceLayer, number>()
  private readonly built = new Map<SourceLayer, Layers>()
  private readonly shown = new Map<SourceLayer, Layers>()
  private readonly unasked = new Map<SourceLayer, Layers>()
  /** The leaves whose services nobody needs, and the root does not put out. */
  private readonly idle: Layers

  /** `inner` gives what a factory's or a wrapper's result is supposed to build. */
  constructor(root: SourceLayer, natures: Natures, inner: (leaf: SourceLayer) => ReadonlyArray<SourceLayer>) {
    this.natures = natures
    this.inner = inner
    const visit = (layer: SourceLayer): void => {
      if (this.indexes.has(layer)) return
      this.partsOf(layer).forEach(visit)
      this.indexes.set(layer, this.indexes.size)
    }
    visit(root)
    this.layers = [...this.indexes.keys()]
    const wanted = new Set([
      ...natures.servicesOf(root),
      ...this.layers.flatMap((layer) => natures.needsOf(layer)),
    ])
    this.idle = this.set(
      this.layers.filter((layer) => !isComposite(layer) && !layer.provides.some((each) => wanted.has(each))),
    )
  }

  set(layers: ReadonlyArray<SourceLayer>): Layers {
    return layers.reduce((set, layer) => set | (1n << BigInt(this.indexes.get(layer)!)), 0n)
  }

  has(set: Layers, layer: SourceLayer): boolean {
    return (set & this.set([layer])) !== 0n
  }

  first(set: Layers): SourceLayer | undefined {
    return set === 0n ? undefined : this.layers.find((layer) => this.has(set, layer))
  }

  /** A layer and all that building it builds. */
  builtBy(layer: SourceLayer): Layers {
    return cached(this.built, layer, () =>
      this.partsOf(layer).reduce((set, part) => set | this.builtBy(part), this.set([layer])),
    )
  }

  shownBy(layer: SourceLayer): Layers {
    return cached(this.shown, layer, () => this.set(this.natures.outputsOf(layer)))
  }

  /** `sight`, once `those` have been built and put into its context. Its services are left as they are. */
  after(sight: Sight, those: ReadonlyArray<SourceLayer>): Sight {
    const settings = those.flatMap((one) => this.natures.settingsOf(one))
    return {
      ...sight,
      settings: settings.length > 0 ? lastOfEach([...sight.settings, ...settings]) : sight.settings,
      visible: those.reduce((set, one) => set | this.shownBy(one), sight.visible),
      before: those.reduce((set, one) => set | this.builtBy(one), sight.before),
    }
  }

  /** Builds each of `starts` with its sight, and all that they are made of, sharing layers as Effect does. */
  trace(starts: ReadonlyArray<readonly [SourceLayer, Sight]>): Trace {
    const trace = new Map<SourceLayer, Map<string, Sight>>()
    const arrive = (layer: SourceLayer, sight: Sight): void => {
      if (this.has(sight.before, layer) && !this.natures.isFresh(layer)) return
      const sights = cached(trace, layer, () => new Map<string, Sight>())
      const key = this.keyOf(layer, sight)
      const other = sights.get(key) ?? sight
      sights.set(key, {
        ...sight,
        visible: sight.visible & other.visible,
        before: sight.before & other.before,
        given: sight.given & other.given,
      })
    }
    for (const [layer, sight] of starts) arrive(layer, sight)
    for (const layer of this.layers.toReversed()) {
      const { form } = layer
      for (const sight of trace.get(layer)?.values() ?? []) {
        if (form.kind === "provide" || form.kind === "provideMerge") {
          for (const one of form.those) arrive(one, sight)
          arrive(form.self, this.onTop(layer, form.self, form.those, sight))
        } else {
          const inside = form.kind === "merge" ? sight : this.narrowed(layer, sight)
          for (const part of this.partsOf(layer)) arrive(part, inside)
        }
      }
    }
    return trace
  }

  private partsOf(layer: SourceLayer): ReadonlyArray<SourceLayer> {
    return isComposite(layer) ? partsOf(layer) : this.inner(layer)
  }

  private keyOf(layer: SourceLayer, { services, settings }: Sight): string {
    if (!isComposite(layer) && this.natures.isConstant(layer)) return ""
    const sources = [...this.natures.needsOf(layer).map((need) => services.get(need)), ...settings]
    return sources.map((leaf) => leaf && this.indexes.get(leaf)).join()
  }

  private onTop(
    layer: SourceLayer,
    self: SourceLayer,
    those: ReadonlyArray<SourceLayer>,
    sight: Sight,
  ): Sight {
    const needs = this.natures.needsOf(self)
    const services = needs.flatMap((need) => {
      const leaf =
        those.map((one) => this.natures.providerIn(one, need)).findLast(Boolean) ?? sight.services.get(need)
      return leaf ? [[need, leaf] as const] : []
    })
    const unasked = cached(this.unasked, layer, () =>
      those.reduce((set, one) => {
        const isAsked =
          layer.form.kind !== "provide" || needs.some((need) => this.natures.providerIn(one, need))
        return set | (this.shownBy(one) & (isAsked ? this.idle : -1n))
      }, 0n),
    )
    return { ...this.after(sight, those), services: new Map(services), given: sight.given | unasked }
  }

  /** A need of an inner layer that is no need of the leaf around it is met somewhere in between. */
  private narrowed(leaf: SourceLayer, sight: Sight): Sight {
    const needs = this.natures.needsOf(leaf)
    return { ...sight, services: new Map([...sight.services].filter(([need]) => needs.includes(need))) }
  }
}
