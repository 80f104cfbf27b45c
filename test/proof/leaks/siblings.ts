/** Runs an application among other wirings that share its memo map, and that start and stop at other times. */
import { Effect, Exit, Layer, Scope } from "effect"
import { Wiring } from "effect-wiring"
import { inScope } from "../effect.ts"
import type { Sibling, Trial } from "./graph.ts"
import type { Resources } from "./resources.ts"
import type { Sealable, Wirer } from "./wire.ts"

export class Siblings {
  private readonly memoMap = Effect.runSync(Layer.makeMemoMap)
  private readonly all: Array<Sibling & { start: Effect.Effect<unknown, unknown>; scope: Scope.Closeable }>
  /** The keys of the layers that they share with the application. */
  private readonly shared = new Set<string>()
  private readonly resources: Resources

  constructor(
    { siblings, options }: Trial,
    layers: ReadonlyArray<Sealable>,
    wirer: Wirer,
    resources: Resources,
  ) {
    const { stopTimeout, stopConcurrently } = options
    this.resources = resources
    this.all = siblings.map((sibling) => {
      const { wiring, tag, shared } = wirer.sibling(sibling, layers)
      this.shared.add(shared)
      const scope = Effect.runSync(Scope.make())
      const layer = Wiring.toLayer(wiring, { stopTimeout, stopConcurrently })
      const use = Effect.flatMap(tag, (held) => resources.use("a sibling's service", held))
      const start = Effect.flatMap(Layer.buildWithMemoMap(layer, this.memoMap, scope), (context) =>
        inScope(Effect.provide(use, context), scope),
      )
      return { ...sibling, start, scope }
    })
  }

  /** As `Effect.provide`, but under the memo map of the siblings. */
  provide<A, E>(program: Effect.Effect<A, E>, layer: Layer.Layer<never, unknown>) {
    if (this.all.length === 0) return Effect.provide(program, layer)
    return Effect.scopedWith((scope) =>
      Effect.flatMap(Layer.buildWithMemoMap(layer, this.memoMap, scope), (context) =>
        Effect.provide(program, context),
      ),
    )
  }

  /** Starts those that start before the application. */
  get before() {
    return this.start(true)
  }

  /** Starts the others, and then releases those that stop before the application. */
  get meanwhile() {
    const early = this.all.filter(({ stopsFirst }) => stopsFirst)
    return Effect.andThen(this.start(false), this.stop(early))
  }

  /** Releases all that are still running. */
  get after() {
    return this.stop(this.all)
  }

  /** Whether a shared layer is left behind. All that it may have been built from then stays open until it is released. */
  get holdStuckLayer() {
    const { ledger } = this.resources
    return ledger.resources.some((each) => this.shared.has(each.service) && ledger.isLeftBehind(each))
  }

  private start(first: boolean) {
    const starting = this.all.filter(({ startsFirst }) => startsFirst === first)
    return Effect.forEach(starting, ({ start }) => start)
  }

  /** Uses every live service once more before each release. A release that fails does not hold back the next. */
  private stop(siblings: Siblings["all"]) {
    const use = Effect.sync(() => this.resources.ledger.checkReach())
    const stops = siblings.map(({ scope }) => Effect.andThen(use, Scope.close(scope, Exit.void)))
    return Effect.uninterruptible(stops.reduce((all, next) => Effect.ensuring(all, next), Effect.void))
  }
}
