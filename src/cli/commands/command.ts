import type { Flags } from "../arguments.ts"

/** What a command prints, and whether the process exits with an error. */
export interface Outcome {
  /** The text for stdout. */
  readonly text: string
  /** The text for stderr. */
  readonly notes?: string | undefined
  readonly hasFailed?: boolean | undefined
}

/** Runs one command. `target` is the `file#export` argument, and `operands` are the arguments after it. */
export type Command = (target: string, operands: ReadonlyArray<string>, flags: Flags) => Promise<Outcome>
