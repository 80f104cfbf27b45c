/** What the comparisons with hand wiring share. They are written for Effect 4, and run on Effect 3 too. */
import { Config, ConfigProvider, Effect, Layer, Logger, Option, References, type Tracer } from "effect"
import { Wiring } from "effect-wiring"
import { failure } from "../support/run.ts"

type AnyLayer = Layer.Layer<never, unknown, unknown>

type Chained<Layers, Out = never, E = never, In = never> = Layers extends readonly [
  Layer.Layer<infer Out2, infer E2, infer In2>,
  ...infer Rest,
]
  ? Chained<Rest, Out | Out2, E | E2, In | Exclude<In2, Out>>
  : Layer.Layer<Out, E, In>

/** The hand wiring that a wiring replaces: each layer on top of all that are listed before it. */
export const byHand = <Layers extends ReadonlyArray<AnyLayer>>(...layers: Layers) =>
  layers.reduce((before, layer) => Layer.provideMerge(layer, before), Layer.empty) as Chained<Layers>

export const runWith = <A, E, Out, E2>(
  layer: Layer.Layer<Out, E2>,
  program: Effect.Effect<A, E, NoInfer<Out>>,
) => Effect.runPromise(Effect.provide(program, layer))

/** `Wiring.toLayer` as JavaScript has it, for a wiring that the compiler would reject. */
export const unchecked = Wiring.toLayer as unknown as (
  wiring: unknown,
  options?: object,
) => Layer.Layer<never>

/** The sentence with which `wiring` refuses to start. */
export const refusalOf = async (wiring: unknown, options?: object) => {
  const error = await failure(Layer.build(unchecked(wiring, options)))
  if (error instanceof Wiring.WiringError) return error.message
  throw error
}

/** Sets the config that `configured` reads. */
export const configuredAs = (value: string) =>
  ConfigProvider.layer(ConfigProvider.fromUnknown({ HAND: value }))
export const configured = Effect.orDie(Config.withDefault(Config.String("HAND"), "unset"))

const pathOf = (span: Tracer.AnySpan): string =>
  span._tag === "ExternalSpan"
    ? "external"
    : [...Option.toArray(span.parent).map(pathOf), span.name].join(" > ")

/** The names of the spans around the caller, outermost first. */
export const spanPath = Effect.match(Effect.currentParentSpan, { onSuccess: pathOf, onFailure: () => "" })

export const annotations = Effect.map(References.CurrentLogAnnotations, (all) => ({ ...all }))

/** A logger's layer, and the messages that it has been given at any level. */
export const recordedLogs = () => {
  const lines: Array<string> = []
  return { lines, layer: Logger.layer([Logger.make(({ message }) => void lines.push(String(message)))]) }
}
