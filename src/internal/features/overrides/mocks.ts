/** Gives a mock to the layers that have sealed what the mock replaces. */
import * as Effect from "effect/Effect"
import { extend, makeContext, servicesOf } from "../../adapter/effect.ts"
import { buildPart, makeReplaceable, nearestRouter } from "../../adapter/memo/effect.ts"
import type { Built } from "../../adapter/memo/router.ts"
import { typed } from "../../model/cast.ts"
import { none, withFeature } from "../../model/node.ts"
import type { Feature } from "../../plan/level.ts"
import { layerOf, type Listed } from "../../plan/listed.ts"
import type { Step } from "../../plan/step.ts"
import type { Build, MakeHooks } from "../../runtime/build.ts"
import { identityOf, type Request } from "../../runtime/sharing/request.ts"
import { longWaits } from "../longWaits.ts"

/** The steps that take the place of one layer. */
interface Mock {
  readonly steps: Set<Step>
  /** If not, the layer is still built, and the steps' services take the place of its own. */
  whole: boolean
}

/** `listed`, as the replacement of some more entries. */
export const asMockOf = (listed: Listed, replaces: Listed["replaces"]): Listed => ({
  ...listed,
  node: withFeature(listed.node, mocks, longWaits),
  replaces: [...listed.replaces, ...replaces],
})

const mocks: Feature = (level) => ({
  check() {
    if (!level.steps.some(({ listed }) => listed.replaces.length > 0)) return
    // A layer is memoized whatever its inputs. If it were shared with the outside, it would carry the mock across.
    level.isIsolated = true
    level.hooks.push(mockHooks(mocksIn(level.steps)))
  },
})

const mocksIn = (steps: ReadonlyArray<Step>): Map<unknown, Mock> => {
  const byLayer = new Map<unknown, Mock>()
  for (const step of steps) {
    for (const { listed, whole } of step.listed.replaces) {
      const layer = layerOf(listed)
      // A layer that is swapped for its own declaration is still the one to build.
      if (layer === layerOf(step.listed)) continue
      const mock = byLayer.get(layer) ?? { steps: new Set(), whole }
      mock.whole ||= whole
      mock.steps.add(step)
      byLayer.set(layer, mock)
    }
  }
  return byLayer
}

const mockHooks =
  (byLayer: ReadonlyMap<unknown, Mock>): MakeHooks =>
  (build) => {
    for (const layer of byLayer.keys()) makeReplaceable(typed(layer))
    return {
      mockFor: (asker, request) => {
        const layer = identityOf(request.layer)
        const mock = byLayer.get(layer)
        // A mock may be built on the real layer, and so may what is left of that layer.
        if (!mock || request.wantsReal || mock.steps.has(asker) || layerOf(asker.listed) === layer)
          return undefined
        return buildMock(build, asker, mock, request)
      },
    }
  }

const buildMock = (
  { listedLayers, results }: Build,
  asker: Step,
  { steps, whole }: Mock,
  request: Request,
): Built => {
  const services = Effect.map(
    Effect.forEach(steps, (step) => listedLayers.use(asker, step)),
    () => [...steps].flatMap((step) => [...results.outputOf(step)]),
  )
  if (whole) return Effect.map(services, (all) => makeContext(new Map(all)))
  const { layer, map, scope } = request
  const forReal: Request = { ...request, askers: none, wantsReal: true }
  const real = Effect.suspend(() => nearestRouter(map)?.answer(forReal) ?? buildPart(layer, map, scope))
  return Effect.zipWith(real, services, (context, all) =>
    extend(context, new Map(all.filter(([key]) => servicesOf(context).has(key)))),
  )
}
