#!/usr/bin/env node
/** The `effect-wiring` command. It imports no Effect up front, as it must first find out which is installed. */
import { readFileSync } from "node:fs"
import { printable } from "../inspect/render/printable.ts"
import type { Outcome } from "./commands/command.ts"

const main = async (): Promise<Outcome> => {
  const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"))
  const Context = await import("effect/Context")
  const forEffect3 = "../v3/cli/run.js"
  const { run }: typeof import("./run.ts") =
    "unsafeMap" in Context.empty() ? await import(forEffect3) : await import("./run.ts")
  return run(process.argv.slice(2), version)
}

// Whatever the user's module prints as it loads must not end up in the middle of a diagram.
const print = process.stdout.write.bind(process.stdout)
process.stdout.write = process.stderr.write.bind(process.stderr)

const ended = (text: string): string => (text === "" || text.endsWith("\n") ? text : `${text}\n`)

// The module may also have left a timer or a socket open, so the exit is explicit.
const exit = (notes: string, code: number): void => {
  process.stderr.write(ended(notes).split("\n").map(printable).join("\n"), () => process.exit(code))
}

const fail = (error: unknown): void =>
  exit(`effect-wiring: ${error instanceof Error ? error.message : String(error)}`, 1)

// The callback of the write gets the same error. A reader that has seen enough, such as `head`, is no failure.
process.stdout.on("error", () => {})
main().then(({ text, notes = "", hasFailed }) => {
  print(ended(text), (error?: NodeJS.ErrnoException | null) =>
    error && error.code !== "EPIPE" ? fail(error) : exit(notes, hasFailed ? 1 : 0),
  )
}, fail)
