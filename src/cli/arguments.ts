/** The options of the command line, and the help text that lists them. */
import { parseArgs } from "node:util"
import type { GraphOptions } from "../inspect/graph.ts"

export const help = `Shows and checks a wiring, a set of environments or a hand-wired layer. It builds no service.

Usage:
  effect-wiring graph <file>[#export]               every service, its provider and its needs
  effect-wiring why   <file>[#export] <service>     the provider that won, and what needs it
  effect-wiring diff  <file>[#export] <env> <env>   what differs between two environments, or two exports
  effect-wiring check <file>[#export]               every fault, with its place; exits with 1 if there is any
  effect-wiring adopt <file>[#export]               the diff that turns a hand-wired layer into a wiring

Options:
  --env NAME       only this environment (graph, why, check)
  --format FORMAT  tree (the default), mermaid, dot, json or html (graph)
  --root SERVICE   a service that the program uses; marks what is unused; repeatable
  --need SERVICE   a service that is left to the outside; repeatable
  --strict         fail on warnings too (check)
  --fix            first mend the order of plain layers and the lists of Provider.fromLayer (check)
  --write          apply the diff (adopt)
  --plain          list the layers undeclared, in an order that works (adopt)
  -h, --help       print this text
  -v, --version    print the version

Plain layers are read through TypeScript 7.1 or later, which check and adopt cannot do without.
A file whose source does not tell all is imported, without the statements that start the application.`

const options = {
  env: { type: "string" },
  format: { type: "string" },
  root: { type: "string", multiple: true },
  need: { type: "string", multiple: true },
  strict: { type: "boolean" },
  fix: { type: "boolean" },
  write: { type: "boolean" },
  plain: { type: "boolean" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "v" },
} as const

/** The options that were given, by their long names. */
export interface Flags {
  readonly env?: string
  readonly format?: string
  readonly root?: ReadonlyArray<string>
  readonly need?: ReadonlyArray<string>
  readonly strict?: boolean
  readonly fix?: boolean
  readonly write?: boolean
  readonly plain?: boolean
  readonly help?: boolean
  readonly version?: boolean
}

export interface Arguments {
  readonly values: Flags
  readonly positionals: ReadonlyArray<string>
}

export const usageError = (message: string): Error => new Error(`${message}\nSee effect-wiring --help`)

export const parseArguments = (args: ReadonlyArray<string>): Arguments => {
  try {
    return parseArgs({ args: [...args], allowPositionals: true, options })
  } catch (error) {
    // The rest of Node's message is about operands that start with a dash.
    throw error instanceof Error ? usageError(error.message.split(". To specify")[0]!) : error
  }
}

/** The options that select a graph, under the names that the inspector has for them. */
export const graphOptionsOf = ({ env, root, need }: Flags): GraphOptions => ({
  environment: env,
  roots: root,
  needs: need,
})
