/** What modules add to a build: conditional waits are settled, and a layer is not shared across different private inputs. */
import type * as Layer from "effect/Layer"
import { buildPart, makeMemoMap, makeReachable } from "../../adapter/memo/effect.ts"
import type { Built } from "../../adapter/memo/router.ts"
import { typed } from "../../model/cast.ts"
import { type Fault, outOfOrder } from "../../model/fault.ts"
import { cycle } from "../../plan/cycles.ts"
import type { Level } from "../../plan/level.ts"
import { layerOf } from "../../plan/listed.ts"
import type { Namespace, Slot, Step } from "../../plan/step.ts"
import { Absent, find } from "../../runtime/absent.ts"
import type { Build, MakeHooks } from "../../runtime/build.ts"
import { type Boundary, identityOf, type Request } from "../../runtime/sharing/request.ts"
import { isolatedFrom } from "../../runtime/sharing/sealed.ts"
import { Sharing } from "../../runtime/sharing/sharing.ts"
import { visibleTo } from "../visible.ts"
import { isOn } from "./conditionalWaits.ts"
import { exposes } from "./namespaces.ts"
import type { ModuleServices } from "./services.ts"

export const moduleHooks = ({ steps, namespaces }: Level): MakeHooks => {
  const isPrivate = (key: string) => namespaces.some((each) => each.slots.has(key) && !exposes(each, key))
  /** By declared layer with a need that some module may have privately, the first step that lists it. */
  const firstSteps = new Map<unknown, Step>()
  for (const step of steps.toReversed())
    if (step.node.kind === "layer" && step.needs.some(({ key }) => isPrivate(key)))
      firstSteps.set(layerOf(step.listed), step)

  return (build) => {
    for (const layer of firstSteps.keys()) makeReachable(typed(layer))
    const memoMaps = new Map<Namespace, Layer.MemoMap>()
    return {
      isNeedless: (step, slot) => isNeedless(build, step, slot),
      checkLate: (slot, { name }) =>
        typed<ModuleServices>(build.services).wasPassedOver(slot)
          ? outOfOrder(`a provider in ${name}`, slot.key)
          : undefined,
      findCycle: () => findCycle(build),
      nearestOf: (listings, asker) =>
        listings.find((step) => step === asker) ??
        listings.find((step) => step.namespaces[0] === asker.namespaces[0]) ??
        listings[0]!,
      separateInstance: (listed, asker, request) => {
        const first = firstSteps.get(layerOf(listed.listed))
        if (!first || first === asker || !inputsDiffer(build, first, asker, listed === asker))
          return undefined
        const namespace = asker.namespaces[0]!
        if (!memoMaps.has(namespace)) memoMaps.set(namespace, makeMemoMap())
        return buildSeparately(build, asker, request, memoMaps.get(namespace)!)
      },
    }
  }
}

/** Whether `asker` sees another service than `first` does, for one of the needs of `first`. */
const inputsDiffer = (build: Build, first: Step, asker: Step, listsItToo: boolean): boolean =>
  first.inputs.some((input) => {
    const { services, progress, setup } = build
    const seen = visibleTo(build, asker, input.key)
    if (seen === Absent) return false
    // A plain layer in the module of `first` may yet put out a service of its own.
    if (listsItToo && input.fallback && !services.isFilled(input) && !progress.hasStarted(first)) return true
    const service = services.lookUp(input)
    return seen !== (service === Absent ? find(setup.fibers.context, input.key) : service)
  })

/** The layer's parts are built in `memoMap` too, since they have the same inputs. Other listed layers stay shared. */
const buildSeparately = (
  build: Build,
  asker: Step,
  { layer, scope }: Request,
  memoMap: Layer.MemoMap,
): Built => {
  const around = build.listedLayers.sharingOf(asker)
  const boundary: Boundary = {
    ...isolatedFrom(around.memoMap, memoMap),
    listed: (listing) => listing.reuse(),
    replaces: (each) => each === identityOf(layer),
  }
  return buildPart(layer, new Sharing(boundary, around).memoMap, scope)
}

const isNeedless = ({ services }: Build, step: Step, slot: Slot): boolean => {
  const waits = step.conditionalWaits.filter((wait) => wait.slot === slot)
  const firstFilled = (path: ReadonlyArray<Slot>) => path.find((each) => services.isFilled(each))
  const supplierOf = (each: Slot | undefined) => each && services.supplierOf(each)
  return (
    waits.length > 0 &&
    waits.every(({ ownPath, otherPath }) => {
      const own = firstFilled(ownPath)
      const other = firstFilled(otherPath)
      const haveParted = (own && !isOn(otherPath, own)) || (other && !isOn(ownPath, other))
      return haveParted && supplierOf(own) !== supplierOf(other)
    })
  )
}

/** Finds steps that wait for each other, where the planner could not tell whether they would. */
const findCycle = ({ setup, scheduler }: Build): Fault | undefined => {
  for (const first of setup.plan.steps.filter(({ conditionalWaits }) => conditionalWaits.length > 0)) {
    if (first.isPruned) continue
    const path: Array<Slot> = []
    for (let slot = scheduler.awaitedBy(first); slot?.step; slot = scheduler.awaitedBy(slot.step)) {
      if (path.includes(slot)) return cycle(path.slice(path.indexOf(slot)))
      path.push(slot)
    }
  }
  return undefined
}
