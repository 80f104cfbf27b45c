import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import type * as Tracer from "effect/Tracer"
import * as Adapter from "../../internal/adapter/effect.ts"
import { type Watch, WatchKey } from "../../internal/runtime/layer.ts"
import type { Timings } from "../model.ts"
import { type Instruments, TimingRecorder } from "./timingRecorder.ts"

/**
 * Times the first wiring that starts under this layer, with a span for the start and one for each provider.
 * Provide it outside the wiring's layer, as you would a logger. `report` runs once, beside the program: when
 * the last provider is ready, or when a failed start has been undone. Shutdown waits for it.
 */
export const stopwatch = <E = never, R = never>(
  report: (timings: Timings) => Effect.Effect<unknown, E, R> = () => Effect.void,
): Layer.Layer<never, never, R> =>
  Layer.flatMap(Layer.effectContext(Effect.context<R>()), (services) =>
    Adapter.scopedLayer(
      Effect.gen(function* () {
        const clock = yield* Effect.clockWith(Effect.succeed)
        const fork = yield* Adapter.withFork(undefined, (start, context) =>
          Effect.succeed((effect: Effect.Effect<unknown, unknown>) => start(effect, context, [], () => {})),
        )
        const instruments: Instruments = {
          now: () => Effect.runSync(clock.currentTimeNanos),
          // The runtime calls this outside any fiber. A fork starts at once, and making a span never waits.
          span: (name, options) => {
            let made: ReturnType<Instruments["span"]>
            const keep = (span: Tracer.Span) => {
              made = span
            }
            fork(Effect.map(Effect.makeSpan(name, options), keep))
            return made
          },
        }

        let recorder: TimingRecorder | undefined
        let reporting: Adapter.Running | undefined
        const deliver = (timings: Timings) => {
          const reported = Effect.onError(
            Effect.suspend(() => report(timings)),
            (cause) => Effect.logError("The report of the start-up timings has failed", cause),
          )
          reporting = fork(Effect.provide(reported, services))
        }
        const watch: Watch = (plan, environment) => {
          if (recorder) return undefined
          recorder = new TimingRecorder(plan, environment, instruments, deliver)
          return recorder.watcher
        }
        yield* Effect.addFinalizer((exit) => {
          recorder?.stop(Exit.isSuccess(exit) ? Exit.fail("The start did not finish") : exit)
          return reporting ? Fiber.await(reporting) : Effect.void
        })
        return Adapter.makeContext(new Map([[WatchKey, watch]]))
      }),
    ),
  )
