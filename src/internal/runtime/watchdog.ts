/** Notices what has been under way for ten seconds. */
import { typed } from "../model/cast.ts"

interface Timers {
  setTimeout(run: () => void, millis: number): { unref?(): void }
  clearTimeout(timer: unknown): void
}

export const patience = 10

export interface Watchdog {
  /** Call it when something new may be under way. */
  readonly watch: () => void
  readonly stop: () => void
}

/** It uses the platform's timer, since only that can be told not to keep the process alive. */
export const makeWatchdog = <Item>(underWay: Iterable<Item>, report: (item: Item) => void): Watchdog => {
  const timers = typed<Timers>(globalThis)
  /** By item, the seconds that it has been under way. */
  const ages = new Map<Item, number>()
  let timer: ReturnType<Timers["setTimeout"]> | undefined
  const look = (passed: number): void => {
    let isWaiting = false
    for (const item of underWay) {
      const age = ages.has(item) ? ages.get(item)! + passed : 0
      ages.set(item, age)
      if (age === patience && passed > 0) report(item)
      isWaiting ||= age < patience
    }
    timer = undefined
    try {
      if (isWaiting) timer = timers.setTimeout(() => look(1), 1000)
      timer?.unref?.()
    } catch {
      // workerd refuses a timer at the top level of a Worker. The work goes on unwatched.
    }
  }
  return {
    watch() {
      if (timer === undefined) look(0)
    },
    stop() {
      if (timer !== undefined) timers.clearTimeout(timer)
    },
  }
}
