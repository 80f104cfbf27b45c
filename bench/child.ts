/** Each case has a process of its own, so that no contender shapes another's compiled code or heap. */
import { fork } from "node:child_process"
import { once } from "node:events"
import { fileURLToPath } from "node:url"

/** The milliseconds that this process has run for, on all its threads. Waiting for a busy core does not count. */
export const cpuTime = (): number => {
  const { user, system } = process.cpuUsage()
  return (user + system) / 1000
}

type Questions = Record<string, () => unknown>

/** In the child: answers the parent until it is gone. */
export const answer = (questions: Questions): void => {
  process.on("message", async (name: string) => process.send!({ value: await questions[name]!() }))
  process.on("disconnect", () => process.exit())
  process.send!({})
}

export type Ask<Q extends Questions> = <Name extends keyof Q & string>(
  name: Name,
) => Promise<Awaited<ReturnType<Q[Name]>>>

const start = (script: string, args: Array<string>) => {
  const child = fork(fileURLToPath(new URL(script, import.meta.url)), args, { execArgv: ["--expose-gc"] })
  const exited = once(child, "exit")
  const reply = () =>
    Promise.race([
      once(child, "message").then(([message]) => message.value),
      exited.then(() => Promise.reject(new Error(`${script} ${args.join(" ")} ended before it answered`))),
    ])
  const ask = (name: string) => (child.send(name), reply())
  return { ready: reply(), ask, stop: () => (child.kill(), exited) }
}

/** Runs `use` with a process of `script` for each name. All have loaded by then, and only one that is asked works. */
export const withChildren = async <Q extends Questions, Name extends string>(
  script: string,
  args: Array<string>,
  names: ReadonlyArray<Name>,
  use: (children: Array<readonly [Name, Ask<Q>]>) => Promise<void>,
): Promise<void> => {
  const children = names.map((name) => start(script, [...args, name]))
  try {
    await Promise.all(children.map(({ ready }) => ready))
    await use(children.map(({ ask }, index) => [names[index]!, ask]))
  } finally {
    await Promise.all(children.map(({ stop }) => stop()))
  }
}
