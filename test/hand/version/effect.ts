/** What no renaming bridges, for Effect 4. `effect3.ts` is its twin. */
import { Cause, type Context, Effect, Layer, References, Tracer } from "effect"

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
