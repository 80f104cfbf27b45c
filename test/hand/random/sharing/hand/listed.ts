/** The layers that an application lists, by hand. The mocked and wrapped layer is written in every place. */
import { Context, Effect, Layer, Option, type Scope } from "effect"
import type { Loose } from "../../layers.ts"
import { once } from "../../observer.ts"
import { provideEach, read, unsealedLayerOf } from "../layers.ts"
import {
  type Application,
  type Entry,
  entryOf,
  isIsolated,
  openNeedsOf,
  privatePartsOf,
  type Spec,
  startedIn,
  type Wrapper,
  wrappersFor,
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
  /** What the application provides, once it has started. */
  services = Context.empty()
  private readonly recorder: Recorder
  /** By wrapper, the layer of its service as far as that wrapper. */
  private readonly upTo = new Map<Wrapper, Loose>()
  private started?: { readonly memoMap: Layer.MemoMap; readonly scope: Scope.Scope }

  constructor(application: Application, recorder: Recorder) {
    this.application = application
    this.recorder = recorder
    this.outside = this.newLayers()
    this.sealed = isIsolated(application) ? this.newLayers() : this.outside
  }

  newLayers(inherited: ReadonlyArray<LayerSet> = []) {
    const lookup = (spec: Spec) => placed(sealedIn(undefined, spec), this.inLookup)
    const unsealed = (spec: Spec) => unsealedLayerOf(spec, this.recorder, lookup)
    return new LayerSet({ unsealed, hasPrivateParts: privatePartsOf(this.application).length > 0 }, inherited)
  }

  /** The application's layer, given the layer of all that it starts. */
  start(items: Loose): Loose {
    const remember = Effect.map(Effect.all({ memoMap: currentMemoMap, scope: Effect.scope }), (started) => {
      this.started = started
    })
    const layer = Layer.provide(placed(items, this.inApplication), Layer.effectDiscard(remember))
    return Layer.tap(layer, (context) =>
      Effect.sync(() => {
        this.services = context
      }),
    )
  }

  /** The layer of `entry` inside `wrappers`, which are its first ones. */
  wrapped(entry: Entry, wrappers = entry.wrappers): Loose {
    const last = wrappers.at(-1)
    if (!last) return this.unwrapped(entry)
    if (!this.upTo.has(last)) {
      const body = Effect.flatMap(read([entry.spec, ...last.needs]), (inputs) =>
        this.recorder.acquire(last.name, inputs, inputs[0]!.lookup),
      )
      const layer = Layer.provide(
        Layer.effect(tagOf(entry.spec.key), body),
        this.wrapped(entry, wrappers.slice(0, -1)),
      )
      this.upTo.set(last, this.withNeeds(layer, last.needs))
    }
    return this.upTo.get(last)!
  }

  /** The application's own instance, for a build that has another memo map or other services. */
  reuse(entry: Entry): Loose {
    const { key } = entry.spec
    const built = Effect.flatMap(Effect.scope, (scope) => this.build(this.asConsumed(entry), scope))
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

  /** For a lookup, which has no services of its own and may end before the application. */
  private readonly inLookup: Place = {
    sealed: (spec) => {
      const entry = entryOf(this.application, spec)
      if (!entry) return this.sealed.get(spec)
      // A layer that roots leave out is built in the lookup's own memo map, unless it is mocked or wrapped.
      const isAsUnlisted =
        !entry.mock && entry.wrappers.length === 0 && !startedIn(this.application).includes(entry)
      return isAsUnlisted ? this.wrapped(entry) : this.reuse(entry)
    },
  }

  private readonly inApplication: Place = {
    sealed: (spec, host) => {
      const entry = entryOf(this.application, spec)
      if (!entry) return this.sealed.get(spec)
      const wrappers = wrappersFor(entry, host)
      return wrappers === entry.wrappers ? this.asConsumed(entry) : this.wrapped(entry, wrappers)
    },
  }

  /** An entry that roots leave out is built when it is asked for. A mock or a wrapper then lasts until the end. */
  private asConsumed(entry: Entry): Loose {
    const layer = this.wrapped(entry)
    const lasts = entry.mock !== undefined || entry.wrappers.length > 0
    if (!lasts || startedIn(this.application).includes(entry)) return layer
    return Layer.provide(
      layer,
      Layer.effectDiscard(Effect.suspend(() => this.build(layer, this.started!.scope))),
    )
  }

  private build(layer: Loose, scope: Scope.Scope) {
    return Layer.buildWithMemoMap(placed(layer, this.inApplication), this.started!.memoMap, scope)
  }

  private readonly unwrapped = once((entry: Entry): Loose => {
    const spec = entry.mock?.spec ?? entry.spec
    return this.withNeeds(this.sealed.copy(spec), openNeedsOf(spec))
  })

  /** A listed layer has its needs sealed in, so that it is built from the same services whoever asks first. */
  private withNeeds(layer: Loose, needs: ReadonlyArray<Spec>): Loose {
    return provideEach(
      layer,
      needs.map((need) => this.asConsumed(entryOf(this.application, need)!)),
    )
  }
}
