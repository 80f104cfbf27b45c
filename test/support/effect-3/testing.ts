/** `effect/testing`, for Effect 3. */
import { Layer, TestClock as Clock, TestContext, TestServices } from "effect"

export const TestClock = {
  ...Clock,
  layer: () =>
    Clock.defaultTestClock.pipe(
      Layer.provide([TestServices.liveLayer(), TestServices.annotationsLayer()]),
      Layer.provide(TestContext.LiveContext),
    ),
}
