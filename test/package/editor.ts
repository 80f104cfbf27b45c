/** Asks `tsserver`, as an editor does. It follows declaration maps, which the compiler's own API does not. */
import { spawn } from "node:child_process"
import { realpathSync } from "node:fs"
import { join, relative } from "node:path"
import { createInterface } from "node:readline"
import { root } from "../support/compile.ts"
import type { Project } from "./project.ts"

interface Place {
  readonly file: string
  readonly start: { readonly line: number; readonly offset: number }
}

/** For the name that ends each line of `text` after the first: the file that defines it, and the word there. */
export const definitionsOf = async (project: Project, text: string): Promise<Array<[string, string]>> => {
  const folder = realpathSync(project.path)
  const file = join(folder, "editor/calls.ts")
  project.write("editor/calls.ts", text)
  project.write(
    "editor/tsconfig.json",
    JSON.stringify({ compilerOptions: { module: "nodenext", types: [] } }),
  )
  const questions = text
    .split("\n")
    .map((line, index) => ({
      command: "definition",
      arguments: { file, line: index + 1, offset: line.length },
    }))
    .slice(1)

  const tsserver = join(root, "node_modules/typescript-5/lib/tsserver.js")
  const server = spawn(process.execPath, [tsserver, "--disableAutomaticTypingAcquisition"])
  const found: Array<[string, string]> = []
  try {
    for (const request of [{ command: "open", arguments: { file } }, ...questions])
      server.stdin.write(`${JSON.stringify({ seq: 0, type: "request", ...request })}\n`)
    for await (const line of createInterface(server.stdout)) {
      if (!line.includes('"command":"definition"')) continue
      const [place]: Array<Place | undefined> = JSON.parse(line).body ?? []
      if (!place) throw new Error(`There is no definition: ${line}`)
      const path = relative(folder, place.file)
      const rest = project
        .read(path)
        .split("\n")
        [place.start.line - 1]!.slice(place.start.offset - 1)
      if (found.push([path, /^\w*/.exec(rest)![0]]) === questions.length) break
    }
  } finally {
    server.kill()
  }
  return found
}
