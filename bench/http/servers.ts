import type { Server } from "node:http"
import type { Graph } from "../graph.ts"

const effect = () => import("./effect.ts")
const nest = () => import("./nest.ts")

/** Each listens on a free port of this machine, and imports only its own framework. */
export const servers = {
  "a request lifetime": async (graph) => (await effect()).serve("wired", "all", graph),
  "the same server without one": async (graph) => (await effect()).serve("constructors", "all", graph),
  "the same server with Effect.provide": async (graph) => (await effect()).serve("byHand", "all", graph),
  "a request lifetime, under `roots`": async (graph) => (await effect()).serve("wired", "roots", graph),
  "without one, under `roots`": async (graph) => (await effect()).serve("constructors", "roots", graph),
  "NestJS on Express, with a request scope": async (graph) =>
    (await nest()).serve(new (await import("@nestjs/platform-express")).ExpressAdapter(), graph),
  "NestJS on Fastify, with a request scope": async (graph) =>
    (await nest()).serve(new (await import("@nestjs/platform-fastify")).FastifyAdapter(), graph),
} satisfies Record<string, (graph: Graph) => Promise<Server>>
