/** Requests a second over loopback. Each server has a process of its own, and this one sends the load. */
import { type Ask, withChildren } from "../child.ts"
import { group, inTurn, namesOf } from "../group.ts"
import { load } from "../http/load.ts"
import { servers } from "../http/servers.ts"
import type { Questions } from "../serve.ts"

const drive = async (ask: Ask<Questions>, milliseconds: number) => {
  const [port, cpuBefore, before] = [await ask("port"), await ask("cpuTime"), performance.now()]
  const answered = await load(port, milliseconds)
  const elapsed = performance.now() - before
  const cpu = (await ask("cpuTime")) - cpuBefore
  return { answered, figures: { cpu: (answered / cpu) * 1000, elapsed: (answered / elapsed) * 1000 } }
}

/** A count warms a server as well on a busy machine as on a quiet one. The time bounds it. */
const warmUp = async (ask: Ask<Questions>) => {
  for (let [answered, turn] = [0, 0]; answered < 15_000 && turn < 10; turn++)
    answered += (await drive(ask, 250)).answered
}

const turns = 4
const row = (peer: keyof typeof servers) =>
  ({ work: "HTTP requests a second (more is better)", ours: "a request lifetime", peer }) as const

const underRoots = (peer: keyof typeof servers) =>
  ({ work: "the same under `roots`", ours: "a request lifetime, under `roots`", peer }) as const

export const http = group({
  title: "HTTP requests",
  columns: {
    cpu: { title: "by the server's CPU time", unit: "a second" },
    elapsed: { title: "by the clock", unit: "a second" },
  },
  cases: namesOf(servers),
  rows: {
    without: row("the same server without one"),
    provide: row("the same server with Effect.provide"),
    express: row("NestJS on Express, with a request scope"),
    fastify: row("NestJS on Fastify, with a request scope"),
    "roots-without": underRoots("without one, under `roots`"),
    "roots-fastify": underRoots("NestJS on Fastify, with a request scope"),
  },
  async measure(names, record, rounds) {
    for (let round = 0; round < rounds; round++) {
      await withChildren<Questions, (typeof names)[number]>("serve.js", [], names, async (children) => {
        for (const [, ask] of children) await warmUp(ask)
        for (let turn = 0; turn < turns; turn++) {
          for (const [name, ask] of inTurn(children, round * turns + turn))
            record(name, (await drive(ask, 200)).figures)
        }
      })
    }
  },
})
