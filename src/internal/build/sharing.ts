/**
 * Which layers are built once. What a wiring lists is its own; what is sealed inside is shared with the build around
 * it. A sealed layer that the wiring has replaced gets the mock, and a sealed provider the listed instance.
 */
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { callback, makeContext, servicesOf, setLocals } from "../adapter/effect.ts"
import * as Memo from "../adapter/memo/effect.ts"
import { typed } from "../model/cast.ts"
import { nodeOf, type UntypedLayer } from "../model/node.ts"
import { layerOf } from "../plan/listed.ts"
import { layersIn } from "../plan/substitutes.ts"
import type { Plan, Step, Substitute } from "../plan/step.ts"
import { Registries } from "./registries.ts"
import { Absent, type Build, find, hasEnded, type Memos, wake } from "./state.ts"

/** On the layer that builds a provider outside a wiring, this holds the provider. */
export const SealedId = "~effect-wiring/Sealed"

const identityOf = (layer: UntypedLayer): unknown => typed<{ [SealedId]?: unknown }>(layer)[SealedId] ?? layer

export const currentMemoMap = (context: Context.Context<never>): Layer.MemoMap | undefined => {
  const found = find(context, Layer.CurrentMemoMap.key)
  return found === Absent ? undefined : typed(found)
}

/** The memo map of one step. */
export const memoMapOf = (build: Build, step: Step): Layer.MemoMap =>
  Memo.toMemoMap(new StepRouter(build, step))

class StepRouter implements Memo.Router {
  readonly build: Build
  readonly step: Step
  /** A layer to build although it has a substitute. */
  private readonly real: unknown

  constructor(build: Build, step: Step, real: unknown = layerOf(step.listed)) {
    this.build = build
    this.step = step
    this.real = real
  }

  get wiring(): Memo.Router {
    return this
  }

  watch(layer: UntypedLayer, built: Memo.Built): Memo.Built {
    const { build, step } = this
    if (build.plan.substitutes.size === 0) return built
    return Effect.suspend(() => {
      const inside = (build.inside ??= new Map<UntypedLayer, Array<Step>>())
      const steps = inside.get(layer) ?? inside.set(layer, []).get(layer)!
      const leave = () => (steps.splice(steps.indexOf(step), 1), steps.length > 0 || inside.delete(layer))
      if (steps.push(step) > 1) {
        build.joins++
        wake(build, Exit.void)
      }
      return Effect.ensuring(built, Effect.sync(leave))
    })
  }

  settles(map: Layer.MemoMap): boolean {
    const { apart, sealed } = memosOf(this.build)
    return apart !== undefined && map === sealed
  }

  settle(built: Context.Context<never>, again: (map: Layer.MemoMap) => Memo.Built): Memo.Built {
    return memosOf(this.build).apart!.share(built, again)
  }

  mockOf(layer: UntypedLayer, scope: Scope.Scope): Memo.Built | undefined {
    const identity = identityOf(layer)
    if (identity === this.real) return undefined
    // A layer that a nearer wiring lists is that wiring's, whatever has replaced it further out.
    for (let at: Memos["around"] = [this.build, this.step]; at; at = memosOf(at[0]).around) {
      const substitute = at[0].plan.substitutes.get(identity)
      if (substitute && !substitute.steps.includes(at[1]))
        return this.substitute(at, substitute, layer, scope)
      if (memosOf(at[0]).listed.has(identity)) break
    }
    return undefined
  }

  route(layer: UntypedLayer, scope: Scope.Scope): Memo.Built | Layer.MemoMap {
    const mock = this.mockOf(layer, scope)
    if (mock) return mock
    const { build, step } = this
    const memos = memosOf(build)
    const identity = identityOf(layer)
    const listed = memos.listed.get(identity)
    if (!listed) return memos.sealed
    // A provider's body is in no memo map: a layer apiece would make a start many times slower.
    const hasBody = nodeOf(identity) && listed.node.kind !== "layer" && listed.node.kind !== "plain"
    if (!hasBody || listed === step || memos.prebuilt?.has(identity)) return memos.own
    return Effect.flatMap(Effect.context<never>(), (context) =>
      Effect.map(demand(build, step, listed, context), () => makeContext(outputOf(build, listed))),
    )
  }

  private substitute(
    [build, asker]: readonly [Build, Step],
    { steps, whole }: Substitute,
    layer: UntypedLayer,
    scope: Scope.Scope,
  ): Memo.Built {
    const mocks = Effect.map(
      Effect.forEach(steps, (step) => demand(build, asker, step, undefined)),
      () => new Map(steps.flatMap((step) => [...outputOf(build, step)])),
    )
    if (whole) return Effect.map(mocks, makeContext)
    const memoMap = Memo.toMemoMap(new StepRouter(this.build, this.step, identityOf(layer)))
    return Effect.zipWith(Memo.buildIn(layer, memoMap, scope), mocks, (real, replaced) =>
      makeContext(
        new Map(
          [...servicesOf(real)].map(([key, service]) => [
            key,
            replaced.has(key) ? replaced.get(key) : service,
          ]),
        ),
      ),
    )
  }
}

const outputOf = ({ runs, values }: Build, step: Step): ReadonlyMap<string, unknown> =>
  runs[step.at]?.output ?? new Map(step.outputs.map(({ key, index }) => [key, values[index]]))

/** Waits until `step` has been built, and has it built out of its turn if need be. */
const demand = (
  build: Build,
  asker: Step,
  step: Step,
  context: Context.Context<never> | undefined,
): Effect.Effect<void, unknown> =>
  Effect.suspend(() => {
    if (hasEnded(build, step)) {
      const run = build.runs[asker.at]
      if (run && !run.ended) (run.borrowed ??= []).push(step)
      else (build.lent ??= new Set()).add(step)
      if (step.outputs.some(({ index }) => build.values[index] === Absent)) return build.failure!
      // Effect 3 repeats what a shared layer has set on its fiber for each layer that seals it.
      const locals = build.runs[step.at]?.locals
      return locals ? setLocals([locals]) : Effect.void
    }
    if (build.failure) return build.failure
    const wait = callback((resume) => {
      if (hasEnded(build, step)) return resume(Exit.void)
      ;(build.demands ??= []).push({ asker, step, context, resume })
      wake(build, Exit.void)
    })
    return Effect.flatMap(wait, () => demand(build, asker, step, context))
  })

/** What has been built before the plan was final: the plain overrides, in a memo map that becomes the build's own. */
export class Prebuilt implements Memo.Router {
  readonly own: Layer.MemoMap = Memo.makeMemoMap()
  readonly providers: Set<unknown> = new Set()

  route(layer: UntypedLayer): Layer.MemoMap {
    if (nodeOf(identityOf(layer))) this.providers.add(identityOf(layer))
    return this.own
  }
}

export const memosOf = (build: Build, prebuilt?: Prebuilt): Memos =>
  (build.memos ??= makeMemos(build, prebuilt))

const makeMemos = (build: Build, prebuilt: Prebuilt | undefined): Memos => {
  const { plan, parent, host } = build
  const own = prebuilt?.own ?? Memo.makeMemoMap()
  const current = currentMemoMap(build.context)
  const router = Memo.routerOf(current)?.wiring
  const within = router instanceof StepRouter ? ([router.build, router.step] as const) : undefined
  const open = within ? memosOf(within[0]).open : new Set<Plan>()
  const shared = parent
    ? Memo.forkMemoMaps(memoMapOf(...parent), isUnderApart(parent[0]) ? undefined : current)
    : (current ?? own)
  // A layer is memoized whatever its inputs. Shared with a build that has other services, it would carry them over.
  const apart = plan.apart || open.has(plan)
  const from = parent && !plan.child!.lifetime ? memoMapOf(...parent) : shared
  for (const layer of plan.substitutes.keys()) Memo.makeReachable(typed(layer))
  return {
    own,
    sealed: apart ? (prebuilt?.own ?? Memo.makeMemoMap()) : shared,
    listed: host.bare && !parent ? new Map() : layersIn(plan),
    around: parent ?? within,
    apart: apart ? new Registries(from) : undefined,
    prebuilt: prebuilt?.providers,
    open: parent ? new Set([...open, plan]) : open,
  }
}

const isUnderApart = (build: Build): boolean =>
  memosOf(build).apart !== undefined || (build.parent !== undefined && isUnderApart(build.parent[0]))
