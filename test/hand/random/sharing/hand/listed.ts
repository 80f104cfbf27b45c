/** The layers that an application lists, by hand. The mocked and wrapped layer is written in every place. */
import { Effect, Layer, Option, type Scope } from "effect"
import type { Loose } from "../../layers.ts"
import { once } from "../../observer.ts"
import { provideEach, read, unsealedLayerOf } from "../layers.ts"
import {
  type Application,
  beneathWrappersOf,
  type Entry,
  entryOf,
  isIsolated,
  openNeedsOf,
  type Spec,
} from "../model.ts"
import { wrapperWarning } from "../perform.ts"
import { type Instance, instanceIn, type Recorder, tagOf } from "../recorder.ts"
import { LayerSet, type Place, placed, sealedIn } from "./places.ts"

export const currentMemoMap = Effect.map(Effect.serviceOption(Layer.CurrentMemoMap), Option.getOrThrow)

export class Listed {
  readonly application: Application
  /** The layers that the program builds. */
  readonly outside: LayerSet
  /** The layers that the application seals and does not list. */
  readonly sealed: LayerSet
  /** The application's instances that have been handed to a private part, an opening or a lookup. */
  readonly handedOut: Set<Instance> = new Set()
  private readonly recorder: Recorder
  private started?: { readonly memoMap: Layer.MemoMap; readonly scope: Scope.Scope }

  constructor(application: Application, recorder: Recorder) {
    this.application = application
    this.recorder = recorder
    this.outside = this.newLayers()
    this.sealed = isIsolated(application) ? this.newLayers() : this.outside
  }

  newLayers(inherited: ReadonlyArray<LayerSet> = []) {
    const lookup = (spec: Spec) => placed(sealedIn(undefined, spec), this.fromElsewhere)
    return new LayerSet((spec) => unsealedLayerOf(spec, this.recorder, lookup), inherited)
  }

  /** The application's layer, given the layer of all that it starts. */
  start(items: Loose): Loose {
    const remember = Effect.map(Effect.all({ memoMap: currentMemoMap, scope: Effect.scope }), (started) => {
      this.started = started
    })
    return Layer.provide(placed(items, this.inApplication), Layer.effectDiscard(remember))
  }

  readonly wrapped: (entry: Entry) => Loose = once((entry) =>
    entry.wrappers.reduce((inner, { name, needs }) => {
      const body = Effect.flatMap(read([entry.spec, ...needs]), (inputs) =>
        this.recorder.acquire(name, inputs, inputs[0]!.lookup),
      )
      return this.withNeeds(Layer.provide(Layer.effect(tagOf(entry.spec.key), body), inner), needs)
    }, this.unwrapped(entry)),
  )

  /** The application's own instance, which lasts as long as the application whoever asks for it. */
  reuse(entry: Entry): Loose {
    const { key } = entry.spec
    const { memoMap, scope } = this.started!
    const built = Layer.buildWithMemoMap(placed(this.wrapped(entry), this.inApplication), memoMap, scope)
    return Layer.effect(
      tagOf(key),
      Effect.map(built, (context) => {
        const instance = instanceIn(context, key)!
        this.handedOut.add(instance)
        return instance
      }),
    )
  }

  /** Another instance of a listed layer. It has no wrappers, so a wiring warns of it. */
  buildAgain(entry: Entry, layers: LayerSet): Loose {
    if (entry.wrappers.length > 0) this.recorder.remarks.add(wrapperWarning)
    return layers.get(entry.spec)
  }

  /** For a build that has no services of its own, and may end before the application. */
  readonly fromElsewhere: Place = (spec) => {
    const entry = entryOf(this.application, spec)
    return entry ? this.reuse(entry) : this.sealed.get(spec)
  }

  private readonly inApplication: Place = (spec, host) => {
    const entry = entryOf(this.application, spec)
    if (!entry) return this.sealed.get(spec)
    return beneathWrappersOf(entry).includes(host!) ? this.unwrapped(entry) : this.wrapped(entry)
  }

  private readonly unwrapped = once((entry: Entry): Loose => {
    const spec = entry.mock?.spec ?? entry.spec
    return this.withNeeds(this.sealed.copy(spec), openNeedsOf(spec))
  })

  /** A listed layer has its needs sealed in, so that it is built from the same services whoever asks first. */
  private withNeeds(layer: Loose, needs: ReadonlyArray<Spec>): Loose {
    return provideEach(
      layer,
      needs.map((need) => this.wrapped(entryOf(this.application, need)!)),
    )
  }
}
