/** Keeps a listed provider to one instance when a layer in the same build also has it pre-provided. */
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { typed } from "./cast.ts"
import * as Adapter from "./effect.ts"
import { Absent, find } from "./overlay.ts"
import type { Plan, Step } from "./step.ts"

type AnyLayer = Layer.Layer<never, unknown>

/** A build, as far as its layers can borrow from it. */
export interface Lender {
  readonly plan: Plan
  outcome(step: Step): Effect.Effect<unknown, unknown> | undefined
}

const key = "effect-wiring/Sharing"
const holding = (service: unknown, under = key) => Adapter.makeContext(new Map([[under, service]]))

// Memoized in a build's memo map, so it leads to that build just where Effect would share a layer.
// Under `Layer.fresh`, or with any other memo map, it is built anew and holds `Absent`.
const Current = /* @__PURE__ */ Adapter.scopedLayer(
  /* @__PURE__ */ Effect.suspend(() =>
    Effect.map(Effect.context<never>(), (context) => holding(find(context, key))),
  ),
)

/**
 * The memo map of one build. Providers stay out of it, as a layer apiece would make a start many times slower.
 * Instead, a layer that asks for one borrows it from the build, or claims it if it asks first.
 */
export class Sharing {
  // A layer is memoized whatever its inputs. With a shared memo map, an outer build's real services
  // would leak past this build's overrides.
  readonly memoMap: Layer.MemoMap = Adapter.makeMemoMap()
  /** The providers that a layer has built. Their steps find them in the memo map. */
  readonly claimed: Set<unknown> = new Set()
  /** The steps whose services a layer has borrowed. */
  readonly lent: Set<Step> = new Set()
  lender: Lender | undefined
  private steps: Map<unknown, Step> | undefined

  constructor() {
    const seed = Layer.buildWithMemoMap(Current, this.memoMap, Adapter.makeScope())
    Effect.runSync(Adapter.updateContext(seed, () => holding(this)))
  }

  /** The build's instance of `provider`, or `undefined` if the caller is to build it. */
  borrow(provider: AnyLayer): AnyLayer | undefined {
    const { lender, claimed } = this
    if (lender && !claimed.has(provider)) {
      const step = (this.steps ??= new Map(lender.plan.steps.map((each) => [each.node.layer, each]))).get(
        provider,
      )
      const outcome = step && lender.outcome(step)
      if (outcome) {
        this.lent.add(step)
        return Adapter.scopedLayer(Effect.map(outcome, (service) => holding(service, step.outputs[0]!.key)))
      }
    }
    claimed.add(provider)
    return undefined
  }
}

/** `provider` as a layer: the instance of the build that it is used in, and else `own`. */
export const shared = (provider: AnyLayer, own: AnyLayer): AnyLayer =>
  Layer.flatMap(Current, (context) => {
    const sharing = typed<Sharing | typeof Absent>(find(context, key))
    return sharing === Absent ? own : (sharing.borrow(provider) ?? own)
  })
