import * as Effect from "effect/Effect"
import { labelOf } from "../model/node.ts"
import type { Step } from "../plan/step.ts"
import type { Results } from "./services/results.ts"
import type { Setup } from "./setup.ts"

/** A logger may throw, and a line of the library's own must not make the program fail. */
export const harmless = (line: Effect.Effect<void>): Effect.Effect<void> => Effect.asVoid(Effect.exit(line))

/** Writes the runtime's own log lines. They go to the application's logger, if it has an ambient one. */
export class Reports {
  readonly #setup: Setup
  readonly #results: Results

  constructor(setup: Setup, results: Results) {
    this.#setup = setup
    this.#results = results
  }

  report(line: Effect.Effect<void>): Effect.Effect<void> {
    const { hooks, parent } = this.#setup
    const ambient = hooks.withAmbient?.(line) ?? line
    return parent ? parent.report(ambient) : harmless(ambient)
  }

  /** Logs from plain code, unless the application has logged the same warning before. */
  warnOnce(warning: string): void {
    const { application, fibers } = this.#setup
    if (application.warnings.has(warning)) return
    application.warnings.add(warning)
    fibers.fork(this.report(Effect.logWarning(warning)))
  }

  /** `Db`, `Db (Postgres)`, or for a plain layer what it has put out, or else its place. */
  nameOf(step: Step): string {
    const { node, module } = step
    const label = labelOf(node)
    if (node.kind !== "plain" || node.name)
      return node.name && node.name !== label ? `${label} (${node.name})` : label
    const [key] = this.#results.outputOf(step).keys()
    const plain = this.#setup.plan.steps.filter(
      (each) => each.node.kind === "plain" && each.module === module,
    )
    return key ?? `plain layer number ${plain.indexOf(step) + 1}${module ? ` of ${module}` : ""}`
  }
}
