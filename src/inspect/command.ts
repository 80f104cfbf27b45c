/** The command line: from its arguments to the text to print. */
import { parseArgs } from "node:util"
import { notOneOf } from "../internal/pick.ts"
import { diff } from "./diff.ts"
import { toDot } from "./dot.ts"
import { graph } from "./graph.ts"
import { load } from "./load.ts"
import { toMermaid } from "./mermaid.ts"
import type { Graph } from "./model.ts"
import { toHtml } from "./page/html.ts"
import { toTree } from "./tree.ts"
import { why } from "./why.ts"

const help = `Shows a wiring or a set of environments, without building any service.

Usage:
  effect-wiring graph <file>[#export]               every service, its provider and its needs
  effect-wiring why   <file>[#export] <service>     the provider that won, and what needs it
  effect-wiring diff  <file>[#export] <env> <env>   what differs between two environments

Options:
  --env NAME       only this environment (graph, why)
  --format FORMAT  tree (the default), mermaid, dot, json or html (graph)
  --root SERVICE   a service that the program uses; marks what is unused; repeatable
  --need SERVICE   a service that is left to the outside; repeatable
  -h, --help       print this text
  -v, --version    print the version

The file is imported, so name one that exports the wiring and does not start the application.`

const formats = new Map<string, (graph: Graph) => string>([
  ["tree", toTree],
  ["mermaid", toMermaid],
  ["dot", toDot],
  ["json", (data) => JSON.stringify(data, undefined, 2)],
  ["html", toHtml],
])

interface Command {
  readonly operands: ReadonlyArray<string>
  readonly refuses: ReadonlyArray<"env" | "format">
  readonly print: (graph: Graph, operands: ReadonlyArray<string>, format: string) => string
}

const commands = new Map<string, Command>([
  ["graph", { operands: [], refuses: [], print: (data, _, format) => formats.get(format)!(data) }],
  ["why", { operands: ["<service>"], refuses: ["format"], print: (data, [service]) => why(data, service!) }],
  [
    "diff",
    { operands: ["<env>", "<env>"], refuses: ["env", "format"], print: (data, [a, b]) => diff(data, a!, b!) },
  ],
])

const misuse = (message: string): Error => new Error(`${message}\nSee effect-wiring --help`)

const parse = (args: ReadonlyArray<string>) => {
  try {
    return parseArgs({
      args: [...args],
      allowPositionals: true,
      options: {
        env: { type: "string" },
        format: { type: "string" },
        root: { type: "string", multiple: true },
        need: { type: "string", multiple: true },
        help: { type: "boolean", short: "h" },
        version: { type: "boolean", short: "v" },
      },
    })
  } catch (error) {
    // The rest of Node's message is about operands that start with a dash.
    throw error instanceof Error ? misuse(error.message.split(". To specify")[0]!) : error
  }
}

export const run = async (args: ReadonlyArray<string>, version: string): Promise<string> => {
  const { values, positionals } = parse(args)
  if (values.help) return help
  if (values.version) return version
  const [name, target, ...operands] = positionals
  const names = [...commands.keys()]
  if (name === undefined) throw misuse(`Name a command: ${names.join(", ")}`)
  const command = commands.get(name)
  if (!command) throw misuse(`The command is ${notOneOf(names, name)}`)
  if (target === undefined || operands.length !== command.operands.length) {
    throw misuse(`${name} takes ${["<file>[#export]", ...command.operands].join(" ")}`)
  }
  const refused = command.refuses.find((option) => values[option] !== undefined)
  if (refused) throw misuse(`${name} takes no --${refused}`)
  const { format = "tree", env: environment, root: roots, need: needs } = values
  if (!formats.has(format)) throw misuse(`The format is ${notOneOf([...formats.keys()], format)}`)
  return command.print(graph(await load(target), { environment, roots, needs }), operands, format)
}
