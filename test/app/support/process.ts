import { execFileSync, spawn } from "node:child_process"
import { once } from "node:events"
import { join } from "node:path"
import { onTestFinished } from "vitest"
import { root } from "../../support/compile.ts"

/** Builds a bundle into `folder`, and gives the file to run. */
export const bundle = (target: "production" | "development", folder: string) =>
  execFileSync(process.execPath, [join(root, "scripts/bundle.js"), target, folder], {
    encoding: "utf8",
  }).trim()

/** Runs Node with `env` as its only config, on a free loopback port, until the test ends. */
export const launch = (args: Array<string>, env: Record<string, string>) => {
  const child = spawn(process.execPath, args, { cwd: root, env: { PORT: "0", HOST: "127.0.0.1", ...env } })
  const output = { stdout: "", stderr: "" }
  child.stdout.setEncoding("utf8").on("data", (text) => (output.stdout += text))
  child.stderr.setEncoding("utf8").on("data", (text) => (output.stderr += text))
  const exited = once(child, "close").then(([code]) => ({ code, ...output }))
  const stop = (signal: NodeJS.Signals = "SIGTERM") => (child.kill(signal), exited)
  onTestFinished(async () => void (await stop("SIGKILL")))

  const listening = () =>
    new Promise<string>((resolve, reject) => {
      const look = () => {
        const url = /Listening on (\S+)\. Try:\n.*\n/.exec(output.stdout)?.[1]
        if (url) resolve(url)
      }
      look()
      child.stdout.on("data", look)
      void exited.then((ended) => reject(new Error(`It has ended: ${JSON.stringify(ended)}`)))
    })
  return { output, exited, stop, listening }
}
