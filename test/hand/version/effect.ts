/** What no renaming bridges, for Effect 4. `effect3.ts` is its twin. */
import { Cause, Context, Effect, Layer, References, Tracer } from "effect"

export const keysOf = (context: Context.Context<never>) => [...context.mapUnsafe.keys()]

export const reasonsOf = (cause: Cause.Cause<unknown>) =>
  cause.reasons.map((reason) =>
    Cause.isFailReason(reason)
      ? `fail ${reason.error}`
      : Cause.isDieReason(reason)
        ? `die ${reason.defect}`
        : "interrupt",
  )

/** A tracer's layer that keeps every span in `spans`. */
export const traceTo = (spans: Array<Tracer.Span>) =>
  Layer.succeed(
    Tracer.Tracer,
    Tracer.make({
      span(options) {
        const span = Tracer.nativeTracer.span(options)
        spans.push(span)
        return span
      },
    }),
  )

/** A layer that turns on a runtime flag, and its reading. Effect 4 has references in place of flags. */
export const flag = {
  layer: Layer.succeed(References.TracerTimingEnabled, false),
  isSet: Effect.map(References.TracerTimingEnabled, (enabled) => !enabled),
}

/** Lowers the log level to where errors that no fiber handles are shown. */
export const showUnhandled: Layer.Layer<never> = Layer.succeed(References.MinimumLogLevel, "All")

/** A layer that leaves `Scope` as a need. On Effect 4 only the lowest constructor makes one. */
export const inCallersScope = <Id, Shape, R>(
  tag: Context.Service<Id, Shape>,
  effect: Effect.Effect<NoInfer<Shape>, never, R>,
): Layer.Layer<Id, never, R> =>
  Layer.fromBuild(() => Effect.map(effect, (service) => Context.make(tag, service)))

/** `layer`, which also puts out all that it was built with. */
export const passingOn = <Out, In>(layer: Layer.Layer<Out, never, In>): Layer.Layer<Out | In, never, In> =>
  Layer.merge(
    layer,
    Layer.fromBuild(() => Effect.context<In>()),
  )
