/** The peers outside Effect, each with factories in its own idiom. */
import "reflect-metadata"
import { NestFactory } from "@nestjs/core"
import { asFunction, createContainer } from "awilix"
import { Container } from "inversify"
import { container as tsyringeRoot, instanceCachingFactory } from "tsyringe"
import { createInjector, type Injector } from "typed-inject"
import { type Contender, Node, sum, tokensOf } from "./contender.ts"
import type { Graph } from "./graph.ts"

const construct = (a?: Node, b?: Node, c?: Node) => new Node(a, b, c)

const declare = (graph: Graph) => {
  const tokens = tokensOf(graph)
  return { tokens, needs: graph.map((needs) => needs.map((need) => tokens[need]!)) }
}

export const typedInject: Contender = (graph) => {
  const { tokens, needs } = declare(graph)
  const factories = needs.map((inject) =>
    Object.assign((...nodes: Array<Node>) => new Node(...nodes), { inject }),
  )
  return () => {
    let injector = createInjector() as Injector<Record<string, Node>>
    tokens.forEach(
      (token, index) => (injector = injector.provideFactory(token, factories[index] as never) as never),
    )
    return sum(tokens, (token) => injector.resolve(token))
  }
}

const awilixContainer = ({ tokens, needs }: ReturnType<typeof declare>) => {
  const container = createContainer<Record<string, Node>>()
  tokens.forEach((token, index) => {
    const factory = (cradle: Record<string, Node>) => new Node(...needs[index]!.map((need) => cradle[need]))
    container.register(token, asFunction(factory).singleton())
  })
  return container
}

export const awilix: Contender = (graph) => {
  const declared = declare(graph)
  return () => {
    const container = awilixContainer(declared)
    return sum(declared.tokens, (token) => container.resolve(token))
  }
}

export const inversify: Contender = (graph) => {
  const { tokens, needs } = declare(graph)
  return () => {
    const container = new Container()
    tokens.forEach((token, index) =>
      container
        .bind(token)
        .toResolvedValue(construct, needs[index] as never)
        .inSingletonScope(),
    )
    return sum(tokens, (token) => container.get(token))
  }
}

export const tsyringe: Contender = (graph) => {
  const { tokens, needs } = declare(graph)
  return () => {
    const container = tsyringeRoot.createChildContainer()
    tokens.forEach((token, index) =>
      container.register(token, {
        useFactory: instanceCachingFactory(
          (from) => new Node(...needs[index]!.map((need) => from.resolve<Node>(need))),
        ),
      }),
    )
    return sum(tokens, (token) => container.resolve(token))
  }
}

export const nest: Contender = (graph) => {
  const { tokens, needs } = declare(graph)
  class App {}
  return async () => {
    const providers = tokens.map((provide, index) => ({
      provide,
      useFactory: construct,
      inject: needs[index]!,
    }))
    const app = await NestFactory.createApplicationContext({ module: App, providers }, { logger: false })
    return sum(tokens, (token) => app.get(token))
  }
}

/** `count` requests, as in `effects.ts`: a chain of five services, of which the first is released. */
export const awilixRequests = (graph: Graph, count: number): (() => Promise<number>) => {
  const declared = declare(graph)
  const container = awilixContainer(declared)
  let released = 0
  const last = declared.tokens.at(-1)!
  container.register(
    "R0",
    asFunction((cradle: Record<string, Node>) => new Node(cradle[last]))
      .scoped()
      .disposer(() => released++),
  )
  for (let index = 1; index < 5; index++) {
    const previous = `R${index - 1}`
    container.register(
      `R${index}`,
      asFunction((cradle: Record<string, Node>) => new Node(cradle[previous])).scoped(),
    )
  }
  const base = container.resolve(last).n
  sum(declared.tokens, (token) => container.resolve(token))
  return async () => {
    let total = (released = 0)
    for (let request = 0; request < count; request++) {
      const scope = container.createScope()
      total += scope.resolve("R4").n - base
      await scope.dispose()
    }
    return total + released
  }
}
