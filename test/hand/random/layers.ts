/** The layers of an application's parts. Both wirings of it are made of these. */
import { Context, Effect, Layer, Option, type Scope } from "effect"
import { extraOf, type Part } from "./model.ts"
import { type Held, type Observer, tagOf } from "./observer.ts"

/** What a random layer provides and needs is known to its part, and not to the compiler. */
export type Loose = Layer.Layer<never, unknown>

const build = ({ way }: NonNullable<Part["builds"]>, layer: Loose) =>
  way === "Effect.provide"
    ? Effect.provide(Effect.void, layer)
    : way === "Layer.build"
      ? Layer.build(layer)
      : Effect.gen(function* () {
          const memoMap = Option.getOrThrow(yield* Effect.serviceOption(Layer.CurrentMemoMap))
          return yield* Layer.buildWithMemoMap(layer, memoMap, yield* Effect.scope)
        })

/** `sealed` gives the layer that stands for a part inside another. */
export const bodyOf = (
  part: Part,
  observer: Observer,
  sealed: (part: Part) => Loose,
): Effect.Effect<Held, unknown, Scope.Scope> => {
  const inner = part.builds && build(part.builds, sealed(part.builds.part))
  return Effect.gen(function* () {
    for (const need of [...part.needs, ...part.seals]) if (need.provides) yield* tagOf(need.name)
    for (let turn = 0; turn < part.turns; turn++) yield* Effect.yieldNow
    if (inner) yield* inner
    const held = yield* observer.hold(part.name)
    if (part.fails === "with an error") return yield* Effect.fail(part.name)
    if (part.fails === "with a defect") return yield* Effect.die(part.name)
    if (part.fails === "at release") yield* Effect.addFinalizer(() => Effect.die(part.name))
    return held
  })
}

export const layerOf = (part: Part, observer: Observer, sealed: (part: Part) => Loose): Loose => {
  const keys = [...(part.provides ? [part.name] : []), ...(part.extra ? [extraOf(part)] : [])]
  let layer: Loose = Layer.effectContext(
    Effect.map(bodyOf(part, observer, sealed), (held) =>
      keys.reduce((context, key) => Context.add(context, tagOf(key), held), Context.empty()),
    ),
  )
  for (const setting of part.sets) {
    const Setting = observer.setting(setting, part.name)
    layer = part.turns % 2 ? Layer.merge(layer, Setting) : Layer.provideMerge(Setting, layer)
  }
  for (const inner of part.seals) layer = Layer.provide(layer, sealed(inner))
  switch (part.shape) {
    case "fresh":
      return Layer.fresh(layer)
    case "withSpan":
      return Layer.withSpan(layer, part.name)
    case "unwrap":
      return Layer.unwrap(Effect.succeed(layer))
    case "unwrap, made anew":
      return Layer.unwrap(Effect.sync(() => layerOf({ ...part, shape: undefined }, observer, sealed)))
    case "suspend":
      return Layer.suspend(() => layer)
    case "orDie":
      return Layer.orDie(layer)
    case undefined:
      return layer
  }
}
