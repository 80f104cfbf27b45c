/** The layers of a scene's specs. Both sides of the comparison are made of these. */
import { Context, Effect, Layer, LayerMap, type Scope } from "effect"
import type { Loose } from "../layers.ts"
import { openNeedsOf, type Spec } from "./model.ts"
import { type Instance, type Recorder, tagOf } from "./recorder.ts"

/** Gives the layer that stands for `spec` inside another. */
export type Sealed = (spec: Spec) => Loose

export const read = (specs: ReadonlyArray<Spec>) => Effect.forEach(specs, ({ key }) => tagOf(key))

/** A `LayerMap` prefers its caller's services to those that it was made with, so the lookup is given those again. */
const lookupOf = (spec: Spec, sealed: Sealed) =>
  Effect.gen(function* () {
    const needs = openNeedsOf(spec).map(({ key }) => tagOf(key))
    const services = Context.pick(...needs)(yield* Effect.context<never>())
    const map = yield* LayerMap.make(() => sealed(spec) as Layer.Layer<unknown, unknown>)
    return Effect.provideContext(Layer.build(map.get("key")), services)
  })

export const bodyOf = (
  spec: Spec,
  recorder: Recorder,
  sealed: Sealed,
): Effect.Effect<Instance, unknown, Scope.Scope> =>
  Effect.gen(function* () {
    const inputs = yield* read([...spec.needs, ...spec.seals])
    if (spec.yields) yield* Effect.yieldNow
    return yield* recorder.acquire(spec.name, inputs, spec.looksUp && (yield* lookupOf(spec.looksUp, sealed)))
  })

/** The layer of `spec` before anything is sealed in it. */
export const unsealedLayerOf = (spec: Spec, recorder: Recorder, sealed: Sealed): Loose =>
  Layer.effect(tagOf(spec.key), bodyOf(spec, recorder, sealed))

export const provideEach = (layer: Loose, provided: ReadonlyArray<Loose>): Loose =>
  provided.reduce((inner, each) => Layer.provide(inner, each), layer)

/** Each layer on top of all that come before it. */
export const chain = ([first = Layer.empty, ...rest]: ReadonlyArray<Loose>): Loose =>
  rest.reduce((before, layer) => Layer.provideMerge(layer, before), first)
