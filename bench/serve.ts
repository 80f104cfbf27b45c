/** Runs one HTTP server for its parent. */
import type { AddressInfo } from "node:net"
import { answer, cpuTime } from "./child.ts"
import { makeGraph } from "./graph.ts"
import { servers } from "./http/servers.ts"

const server = await servers[process.argv[2] as keyof typeof servers](makeGraph(1000))

const questions = { port: () => (server.address() as AddressInfo).port, cpuTime }
export type Questions = typeof questions
answer(questions)
