/** Notices what has been under way for ten seconds. */
import { typed } from "../model/cast.ts"

interface Timers {
  setTimeout(run: () => void, millis: number): { unref?(): void }
  clearTimeout(timer: unknown): void
}

export const patience = 10

/** It uses the platform's timer, since only that can be told not to keep the process alive. */
export class Watchdog<Item> {
  readonly #current: () => Iterable<Item>
  readonly #report: (item: Item) => void
  /** By item, the seconds that it has been under way. */
  readonly #seconds = new Map<Item, number>()
  #timer: unknown

  constructor(current: () => Iterable<Item>, report: (item: Item) => void) {
    this.#current = current
    this.#report = report
  }

  /** Call it when something new may be under way. */
  watch(): void {
    if (this.#timer === undefined) this.#look(0)
  }

  stop(): void {
    if (this.#timer !== undefined) typed<Timers>(globalThis).clearTimeout(this.#timer)
    this.#timer = undefined
  }

  #look(passed: number): void {
    let waiting = false
    for (const item of this.#current()) {
      const seconds = (this.#seconds.get(item) ?? -passed) + passed
      this.#seconds.set(item, seconds)
      if (seconds === patience && passed > 0) {
        this.#seconds.set(item, Infinity)
        this.#report(item)
      }
      waiting ||= seconds < patience
    }
    const timer = waiting ? typed<Timers>(globalThis).setTimeout(() => this.#look(1), 1000) : undefined
    timer?.unref?.()
    this.#timer = timer
  }
}
