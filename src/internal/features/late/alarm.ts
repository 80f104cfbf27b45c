import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Adapter from "../../adapter/effect.ts"
import type { Spawn } from "../children/uses.ts"

/** One timer on the application's clock, which can be set again. Shutdown clears it. */
export class Alarm {
  #setting: { fiber?: Adapter.Running } | undefined

  /** Calls `ring` after `millis`, unless the alarm is set again or cleared first. */
  set(spawn: Spawn, millis: number, ring: () => void): void {
    this.clear()
    if (millis === Infinity) return
    const setting: { fiber?: Adapter.Running } = {}
    this.#setting = setting
    const done = (exit: Exit.Exit<void>): void => {
      if (this.#setting !== setting) return
      this.#setting = undefined
      if (exit._tag === "Success") ring()
    }
    setting.fiber = spawn(Effect.sleep(millis), done, "timer")
  }

  clear(): void {
    const fiber = this.#setting?.fiber
    this.#setting = undefined
    if (fiber) Adapter.interrupt(fiber)
  }
}
