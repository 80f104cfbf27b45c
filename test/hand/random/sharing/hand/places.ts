/**
 * Effect shares a layer by reference. So a hand wiring decides only which layer is written in each place: the same
 * one where an instance is reused, and a new one where it is not.
 */
import { Context, Effect, Layer, Option } from "effect"
import type { Loose } from "../../layers.ts"
import { once } from "../../observer.ts"
import type { Spec } from "../model.ts"

/** Says which layers are written in one region of a hand wiring. */
export interface Place {
  /** Gives the layer to write for `spec`, where `host` seals it and `context` is provided. */
  readonly sealed: (spec: Spec, host: Spec | undefined, context: Context.Context<never>) => Loose
  /** Gives the set for the inner layer of a `Layer.provide`, if that is not the set of the outer layer. */
  readonly inner?: (context: Context.Context<never>) => LayerSet
}

const CurrentPlace = Context.Service<never, Place>("place")

/** `layer`, with all that it seals written as `place` says. */
export const placed = (layer: Loose, place: Place): Loose =>
  Layer.provide(layer, Layer.succeed(CurrentPlace, place))

const inPlace = (choose: (place: Place, context: Context.Context<never>) => Loose): Loose =>
  Layer.flatMap(Layer.effectContext(Effect.context<never>()), (context) =>
    choose(Option.getOrThrow(Context.getOption(context, CurrentPlace)), context),
  )

export const sealedIn = (host: Spec | undefined, spec: Spec): Loose =>
  inPlace((place, context) => place.sealed(spec, host, context))

interface Source {
  readonly unsealed: (spec: Spec) => Loose
  /** Only a private part chooses inner layers. Not asking for them elsewhere saves time on Effect 3. */
  readonly hasPrivateParts: boolean
}

/**
 * The layers of each spec. One with two seals is three layers, because each `Layer.provide` makes a new one around the
 * last. Two sets share no instance, unless one inherits the layers that the other has made.
 */
export class LayerSet {
  /** By spec, and then by the number of seals that the layer has. */
  private readonly made = once((_spec: Spec): Array<Loose> => [])
  private readonly source: Source
  private readonly inherited: ReadonlyArray<LayerSet>

  constructor(source: Source, inherited: ReadonlyArray<LayerSet> = []) {
    this.source = source
    this.inherited = inherited.flatMap((set) => [...set.inherited, set])
  }

  get(spec: Spec, seals = spec.seals.length): Loose {
    const owner = [...this.inherited, this].find((set) => set.made(spec)[seals])
    if (!owner) this.made(spec)[seals] = this.copy(spec, seals)
    return (owner ?? this).made(spec)[seals]!
  }

  /** A new layer, for a wiring that lists `spec`. The layers inside it are sealed like any other, so they stay shared. */
  copy(spec: Spec, seals = spec.seals.length): Loose {
    if (seals === 0) return this.source.unsealed(spec)
    const inner = this.source.hasPrivateParts
      ? inPlace((place, context) => (place.inner?.(context) ?? this).get(spec, seals - 1))
      : this.get(spec, seals - 1)
    return Layer.provide(inner, sealedIn(spec, spec.seals[seals - 1]!))
  }

  /** Makes `layer` the one that this set has for `spec`. */
  list(spec: Spec, layer: Loose): void {
    this.made(spec)[spec.seals.length] = layer
  }
}
