/** NestJS with five request-scoped providers under the whole graph. Its decorators are called as functions. */
import "reflect-metadata"
import type { Server } from "node:http"
import { Controller, Get, Inject, Scope } from "@nestjs/common"
import { type AbstractHttpAdapter, NestFactory } from "@nestjs/core"
import { Node, tokensOf } from "../contender.ts"
import type { Graph } from "../graph.ts"
import { host, reply } from "./protocol.ts"

const useFactory = (a?: Node, b?: Node, c?: Node) => new Node(a, b, c)

export const serve = async (adapter: AbstractHttpAdapter, graph: Graph): Promise<Server> => {
  const tokens = tokensOf(graph)
  const chain = [tokens.at(-1)!, "R0", "R1", "R2", "R3", "R4"]
  const providers = [
    ...graph.map((needs, index) => ({
      provide: tokens[index]!,
      useFactory,
      inject: needs.map((need) => tokens[need]!),
    })),
    ...chain
      .slice(1)
      .map((provide, index) => ({ provide, useFactory, inject: [chain[index]!], scope: Scope.REQUEST })),
  ]

  class Routes {
    constructor(
      readonly last: Node,
      readonly base: Node,
    ) {}
    get() {
      return reply(this.last, this.base)
    }
  }
  Inject(chain.at(-1))(Routes, undefined, 0)
  Inject(chain[0])(Routes, undefined, 1)
  Get()(Routes.prototype, "get", Object.getOwnPropertyDescriptor(Routes.prototype, "get")!)
  Controller({ scope: Scope.REQUEST })(Routes)

  class App {}
  const app = await NestFactory.create({ module: App, providers, controllers: [Routes] }, adapter, {
    logger: false,
  })
  await app.listen(0, host)
  return app.getHttpServer()
}
