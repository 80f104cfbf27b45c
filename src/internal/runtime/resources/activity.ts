import * as Effect from "effect/Effect"

/** Counts the releases that a step waits for as it stops. Each has a deadline of its own, so the step is not stuck. */
export class Activity {
  #underWay = 0
  #ended = 0

  count(release: Effect.Effect<void>): Effect.Effect<void> {
    return Effect.suspend(() => {
      this.#underWay++
      const end = Effect.sync(() => {
        this.#underWay--
        this.#ended++
      })
      return Effect.ensuring(release, end)
    })
  }

  /** Ends once a whole `timeout` has passed without progress. `own` is how many releases under way are the caller's. */
  untilStuck(timeout: Effect.Effect<void>, own = 0): Effect.Effect<void> {
    return Effect.suspend(() => {
      const ended = this.#ended
      const isBusy = () => this.#underWay > own || this.#ended !== ended
      return Effect.flatMap(timeout, () => (isBusy() ? this.untilStuck(timeout, own) : Effect.void))
    })
  }
}
