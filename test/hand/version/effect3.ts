/** What no renaming bridges, for Effect 3. It takes the place of `effect.ts`. */
import { Cause, type Context, Effect, Layer, Logger, LogLevel, RuntimeFlags, Tracer } from "effect"

export const keysOf = (context: Context.Context<never>) => [...context.unsafeMap.keys()]

export const reasonsOf = (cause: Cause.Cause<unknown>) => [
  ...Array.from(Cause.failures(cause), (error) => `fail ${error}`),
  ...Array.from(Cause.defects(cause), (defect) => `die ${defect}`),
  ...(Cause.isInterrupted(cause) ? ["interrupt"] : []),
]

export const traceTo = (spans: Array<Tracer.Span>) => {
  const native = Effect.runSync(Effect.tracer)
  return Layer.setTracer(
    Tracer.make({
      span(...options) {
        const span = native.span(...options)
        spans.push(span)
        return span
      },
      context: (run) => run(),
    }),
  )
}

export const flag = {
  layer: RuntimeFlags.enableOpSupervision,
  isSet: Effect.map(Effect.getRuntimeFlags, RuntimeFlags.opSupervision),
}

export const showUnhandled = Logger.minimumLogLevel(LogLevel.All)

export const inCallersScope = Layer.effect

export const passingOn = Layer.passthrough
