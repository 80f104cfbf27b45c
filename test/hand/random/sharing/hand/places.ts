/**
 * Effect shares a layer by reference. So a hand wiring decides only which layer is written in each place: the same
 * one where an instance is reused, and a new one where it is not.
 */
import { Context, Effect, Layer, Option } from "effect"
import type { Loose } from "../../layers.ts"
import { provideEach } from "../layers.ts"
import type { Spec } from "../model.ts"

/** Gives the layer to write for `spec`, where `host` seals it and `context` is provided. */
export type Place = (spec: Spec, host: Spec | undefined, context: Context.Context<never>) => Loose

const CurrentPlace = Context.Service<never, Place>("place")

/** `layer`, with all that it seals written as `place` says. */
export const placed = (layer: Loose, place: Place): Loose =>
  Layer.provide(layer, Layer.succeed(CurrentPlace, place))

export const sealedIn = (host: Spec | undefined, spec: Spec): Loose =>
  Layer.flatMap(Layer.effectContext(Effect.context<never>()), (context) =>
    Option.getOrThrow(Context.getOption(context, CurrentPlace))(spec, host, context),
  )

/** One layer for each spec. Two sets share no instance, unless one inherits the layers that the other has made. */
export class LayerSet {
  private readonly made = { whole: new Map<Spec, Loose>(), inner: new Map<Spec, Loose>() }
  private readonly makeUnsealed: (spec: Spec) => Loose
  private readonly inherited: ReadonlyArray<LayerSet>

  constructor(makeUnsealed: (spec: Spec) => Loose, inherited: ReadonlyArray<LayerSet> = []) {
    this.makeUnsealed = makeUnsealed
    this.inherited = inherited.flatMap((set) => [...set.inherited, set])
  }

  get(spec: Spec): Loose {
    return this.find("whole", spec, () => this.copy(spec))
  }

  /**
   * A new layer, for a wiring that lists `spec`. Of a layer with seals only the last `Layer.provide` is new, because
   * what is inside it is sealed like any other layer.
   */
  copy(spec: Spec): Loose {
    if (spec.seals.length === 0) return this.makeUnsealed(spec)
    const seals = spec.seals.map((sealed) => sealedIn(spec, sealed))
    const inner = this.find("inner", spec, () => provideEach(this.makeUnsealed(spec), seals.slice(0, -1)))
    return Layer.provide(inner, seals.at(-1)!)
  }

  private find(table: "whole" | "inner", spec: Spec, make: () => Loose): Loose {
    const owner = [...this.inherited, this].find((set) => set.made[table].has(spec))
    if (!owner) this.made[table].set(spec, make())
    return (owner ?? this).made[table].get(spec)!
  }
}
