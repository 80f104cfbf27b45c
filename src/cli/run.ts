/** The command line: from its arguments to what to print. */
import { parseArgs } from "node:util"
import { notOneOf } from "../internal/model/pick.ts"
import type { Graph } from "../inspect/model.ts"
import type { Outcome } from "./outcome.ts"
import type * as Targets from "./target/graphOfTarget.ts"

const help = `Shows and checks a wiring, a set of environments or a hand-wired layer. It builds no service.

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

const misuse = (message: string): Error => new Error(`${message}\nSee effect-wiring --help`)

const parse = (args: ReadonlyArray<string>) => {
  try {
    return parseArgs({ args: [...args], allowPositionals: true, options })
  } catch (error) {
    // The rest of Node's message is about operands that start with a dash.
    throw error instanceof Error ? misuse(error.message.split(". To specify")[0]!) : error
  }
}

type Values = ReturnType<typeof parse>["values"]

interface Command {
  /** What follows the target. */
  readonly operands: ReadonlyArray<string>
  readonly takes: ReadonlyArray<keyof Values>
  readonly run: (target: string, operands: ReadonlyArray<string>, values: Values) => Promise<Outcome>
}

const formats = new Map<string, (graph: Graph) => Promise<string>>([
  ["tree", async (graph) => (await import("../inspect/render/text/tree.ts")).toTree(graph)],
  ["mermaid", async (graph) => (await import("../inspect/render/diagram/mermaid.ts")).toMermaid(graph)],
  ["dot", async (graph) => (await import("../inspect/render/diagram/dot.ts")).toDot(graph)],
  ["json", async (graph) => JSON.stringify(graph, undefined, 2)],
  ["html", async (graph) => (await import("../inspect/render/html/html.ts")).toHtml(graph)],
])

/** Imported on demand, as it brings in the planner and most of Effect, which `adopt` does without. */
const graphOfTarget: typeof Targets.graphOfTarget = async (...args) =>
  (await import("./target/graphOfTarget.ts")).graphOfTarget(...args)

const graphOptions = ({ env, root, need }: Values) => ({ environment: env, roots: root, needs: need })

const graph: Command["run"] = async (target, _, values) => {
  const { format = "tree" } = values
  const show = formats.get(format)
  if (!show) throw misuse(`The format is ${notOneOf([...formats.keys()], format)}`)
  const { data, notes } = await graphOfTarget(target, graphOptions(values))
  return { text: await show(data), notes }
}

const why: Command["run"] = async (target, [service], values) => {
  const { data, notes } = await graphOfTarget(target, graphOptions(values))
  return { text: (await import("../inspect/render/text/why.ts")).why(data, service!), notes }
}

const diff: Command["run"] = async (target, operands, values) => {
  const { data, notes } = await graphOfTarget(target, graphOptions(values), operands)
  return {
    text: (await import("../inspect/render/text/diff.ts")).diff(data, operands[0]!, operands[1]!),
    notes,
  }
}

const check: Command["run"] = async (target, _, values) =>
  (await import("./commands/check/index.ts")).check(target, {
    ...graphOptions(values),
    fix: values.fix,
    strict: values.strict,
  })

const adopt: Command["run"] = async (target, _, { write, plain }) => {
  const change = await (await import("./commands/adopt/index.ts")).adopt(target, { write, plain })
  const advice =
    change.files.length > 0 && !change.written ? "\nNothing was written. To apply this, add --write." : ""
  return { text: change.diff, notes: change.report.trimEnd() + advice }
}

const commands = new Map<string, Command>([
  ["graph", { operands: [], takes: ["env", "format", "root", "need"], run: graph }],
  ["why", { operands: ["<service>"], takes: ["env", "root", "need"], run: why }],
  ["diff", { operands: ["<env>", "<env>"], takes: ["root", "need"], run: diff }],
  ["check", { operands: [], takes: ["env", "root", "need", "strict", "fix"], run: check }],
  ["adopt", { operands: [], takes: ["write", "plain"], run: adopt }],
])

export const run = async (args: ReadonlyArray<string>, version: string): Promise<Outcome> => {
  const { values, positionals } = parse(args)
  if (values.help) return { text: help }
  if (values.version) return { text: version }
  const [name, target, ...operands] = positionals
  const names = [...commands.keys()]
  if (name === undefined) throw misuse(`Name a command: ${names.join(", ")}`)
  const command = commands.get(name)
  if (!command) throw misuse(`The command is ${notOneOf(names, name)}`)
  if (target === undefined || operands.length !== command.operands.length) {
    throw misuse(`${name} takes ${["<file>[#export]", ...command.operands].join(" ")}`)
  }
  const refused = Object.keys(values).find((option) => !command.takes.some((each) => each === option))
  if (refused) throw misuse(`${name} takes no --${refused}`)
  return command.run(target, operands, values)
}
