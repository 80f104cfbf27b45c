/** Checks the arguments of the command line, and runs the command that they name. */
import { notOneOf } from "../internal/model/pick.ts"
import { type Flags, help, parseArguments, usageError } from "./arguments.ts"
import type { Command, Outcome } from "./commands/command.ts"

interface Usage {
  /** The arguments that follow the target, as the help text writes them. */
  readonly operands: ReadonlyArray<string>
  readonly flags: ReadonlyArray<keyof Flags>
  /** A command is imported on demand. Most load the planner and much of Effect, which `adopt` does not need. */
  readonly load: () => Promise<{ readonly command: Command }>
}

const commands = new Map<string, Usage>([
  [
    "graph",
    {
      operands: [],
      flags: ["env", "format", "root", "need"],
      load: () => import("./commands/graph/index.ts"),
    },
  ],
  [
    "why",
    {
      operands: ["<service>"],
      flags: ["env", "root", "need"],
      load: () => import("./commands/why/index.ts"),
    },
  ],
  [
    "diff",
    { operands: ["<env>", "<env>"], flags: ["root", "need"], load: () => import("./commands/diff/index.ts") },
  ],
  [
    "check",
    {
      operands: [],
      flags: ["env", "root", "need", "strict", "fix"],
      load: () => import("./commands/check/index.ts"),
    },
  ],
  ["adopt", { operands: [], flags: ["write", "plain"], load: () => import("./commands/adopt/index.ts") }],
])

export const run = async (args: ReadonlyArray<string>, version: string): Promise<Outcome> => {
  const { values: flags, positionals } = parseArguments(args)
  if (flags.help) return { text: help }
  if (flags.version) return { text: version }
  const [name, target, ...operands] = positionals
  const names = [...commands.keys()]
  if (name === undefined) throw usageError(`Name a command: ${names.join(", ")}`)
  const usage = commands.get(name)
  if (!usage) throw usageError(`The command is ${notOneOf(names, name)}`)
  if (target === undefined || operands.length !== usage.operands.length) {
    throw usageError(`${name} takes ${["<file>[#export]", ...usage.operands].join(" ")}`)
  }
  const unexpected = Object.keys(flags).find((flag) => !usage.flags.some((each) => each === flag))
  if (unexpected) throw usageError(`${name} takes no --${unexpected}`)
  const { command } = await usage.load()
  return command(target, operands, flags)
}
