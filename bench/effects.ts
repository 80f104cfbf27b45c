/** This library, and Effect's layers wired by hand. The graph is made at run time, so its types are erased. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as ManagedRuntime from "effect/ManagedRuntime"
import type * as Scope from "effect/Scope"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import { type Contender, Node, sum, tokensOf } from "./contender.ts"
import { type Graph, inTiers } from "./graph.ts"

type Tag = Context.Service<never, Node>
type Built = Layer.Layer<never>
/** What a provider does with its new service: hold it as a resource, or wait for I/O. */
type Acquire = (node: Node, index: number) => Effect.Effect<Node, never, Scope.Scope>

const tag = (key: string): Tag => Context.Service<never, Node>(key)

/** The record that a user would write as a literal. */
const record = ([a, b, c]: ReadonlyArray<Tag>): Record<string, Tag> =>
  c ? { a: a!, b: b!, c } : b ? { a: a!, b } : a ? { a } : {}

const listed = (entries: ReadonlyArray<unknown>, roots?: ReadonlyArray<unknown>): Built =>
  Wiring.toLayer(Wiring.make(...(entries as [])), { roots: roots as undefined })

const providersOf = (tags: Array<Tag>, needs: Array<Array<Tag>>, acquire?: Acquire) =>
  tags.map((each, index) =>
    acquire
      ? Provider.make(each, record(needs[index]!), ({ a, b, c }) => acquire(new Node(a, b, c), index))
      : Provider.sync(each, record(needs[index]!), ({ a, b, c }) => new Node(a, b, c)),
  )

const layer = (each: Tag, [a, b, c]: ReadonlyArray<Tag>, index: number, acquire?: Acquire): Built =>
  Layer.effect(
    each,
    Effect.gen(function* () {
      const node = new Node(a && (yield* a), b && (yield* b), c && (yield* c))
      return acquire ? yield* acquire(node, index) : node
    }),
  )

type Wire = (tags: Array<Tag>, needs: Array<Array<Tag>>, acquire?: Acquire) => Built

const wired: Wire = (...graph) => listed(providersOf(...graph))

const layers = (...[tags, needs, acquire]: Parameters<Wire>) =>
  tags.map((each, index) => layer(each, needs[index]!, index, acquire))

const stacked = (all: Array<Built>): Built => all.reduce((below, next) => Layer.provideMerge(next, below))

const byHand: Wire = (...graph) =>
  stacked(inTiers(layers(...graph)).map((tier) => Layer.mergeAll(...(tier as [Built]))))

const chained: Wire = (...graph) => stacked(layers(...graph))

const plain: Wire = (...graph) => listed(layers(...graph))

const fromLayer = Provider.fromLayer as unknown as (
  layer: Built,
  lists: Record<"provides" | "needs", Array<Tag>>,
) => unknown

const declared: Wire = (tags, needs, acquire) =>
  listed(
    layers(tags, needs, acquire).map((each, index) =>
      fromLayer(each, { provides: [tags[index]!], needs: needs[index]! }),
    ),
  )

const declare = (graph: Graph) => {
  const tags = tokensOf(graph).map(tag)
  return { tags, needs: graph.map((needs) => needs.map((need) => tags[need]!)) }
}

const starting =
  (wire: Wire, acquire?: Acquire): Contender =>
  (graph) => {
    const { tags, needs } = declare(graph)
    return (whileUp) =>
      Effect.runPromise(
        Effect.scoped(
          Effect.map(Layer.build(wire(tags, needs, acquire)), (context) => {
            whileUp?.()
            return sum(tags, (each) => Context.get(context, each))
          }),
        ),
      )
  }

const ways = { wired, plain, declared, byHand, chained }
export type Way = keyof typeof ways

export const start = (way: Way): Contender => starting(ways[way])

/** As most applications are: a layer among the providers, which may have any of them pre-provided. */
export const startWithLayer: Contender = starting((tags, needs) =>
  listed([...providersOf(tags, needs), Layer.effectDiscard(Effect.void)]),
)

/** The least that a layer can do with the same records and functions: no check, no order to find, no release. */
export const startUnchecked: Contender = starting((tags, needs) => {
  const providers = tags.map((each, index) => ({
    key: each.key,
    needs: record(needs[index]!),
    body: ({ a, b, c }: Record<string, Node>) => new Node(a, b, c),
  }))
  return Layer.syncContext(() => {
    const services = new Map<string, Node>()
    for (const provider of providers) {
      const given: Record<string, Node> = {}
      for (const field in provider.needs) given[field] = services.get(provider.needs[field]!.key)!
      services.set(provider.key, provider.body(given))
    }
    return Context.makeUnsafe(services)
  })
})

/** Every service is a resource. The result is off unless each is released once. */
export const startAndStop =
  (way: Way): Contender =>
  (graph) => {
    let released = 0
    const release = () => Effect.sync(() => released++)
    const run = starting(ways[way], (node) => Effect.acquireRelease(Effect.succeed(node), release))(graph)
    return async (whileUp) => {
      released = 0
      return (await run(whileUp)) + released - graph.length
    }
  }

export const startWaiting = (way: Way, delays: ReadonlyArray<number>): Contender =>
  starting(ways[way], (node, index) => Effect.as(Effect.sleep(delays[index]!), node))

/** What the program's context holds: every service, or with `roots` the two that it uses. */
export type Exposure = "all" | "roots"

/** The whole graph, and ways to give a request a chain of five services under it, of which the first is released. */
export const application = (graph: Graph, exposure: Exposure, onRelease: () => void) => {
  const { tags, needs } = declare(graph)
  const own = [0, 1, 2, 3, 4].map((index) => tag(`R${index}`))
  const before = [tags.at(-1)!, ...own]
  const hold = (node: Node) => Effect.acquireRelease(Effect.succeed(node), () => Effect.sync(onRelease))

  const providers = own.map((each, index) =>
    index === 0
      ? Provider.make(each, { a: before[0]! }, ({ a }) => hold(new Node(a)))
      : Provider.sync(each, { a: before[index]! }, ({ a }) => new Node(a)),
  )
  const Request = Lifetime.make("request", { wiring: Wiring.make(...(providers as unknown as [])) })
  const RequestLayer = stacked(
    own.map((each, index) => layer(each, [before[index]!], index, index === 0 ? hold : undefined)),
  )
  const chain = (first: Node) => new Node(new Node(new Node(new Node(first))))

  return {
    layer: listed(
      [...providersOf(tags, needs), Request.provider],
      exposure === "roots" ? [Request, before[0]] : undefined,
    ) as Layer.Layer<(typeof Request)["Identifier"]>,
    /** The service that the chain starts from, and each way to get the chain's last. */
    ways: Effect.gen(function* () {
      const [lifetime, base] = [yield* Request, yield* before[0]!]
      return {
        base,
        wired: () => lifetime.run({}, own[4]!),
        byHand: () => Effect.provide(own[4]!, RequestLayer),
        // No wiring and no application around it: a scope, the resource and four constructors.
        bare: () =>
          Effect.updateContext<Node, never, never, never>(
            Effect.scoped(Effect.map(hold(new Node(base)), chain)),
            () => Context.empty(),
          ),
        constructors: () => Effect.sync(() => chain(new Node(base))),
      }
    }),
  }
}

/** `count` requests, one after another. The result is off unless each builds five services and releases one. */
export const requests = (
  way: "wired" | "byHand" | "bare",
  exposure: Exposure,
  graph: Graph,
  count: number,
): (() => Promise<number>) => {
  let released = 0
  const { layer, ways } = application(graph, exposure, () => released++)
  const runtime = ManagedRuntime.make(layer)
  const program = Effect.gen(function* () {
    const { base, [way]: serve } = yield* ways
    let total = (released = 0)
    for (let request = 0; request < count; request++) total += (yield* serve()).n - base.n
    return total + released
  })
  return () => runtime.runPromise(program)
}
