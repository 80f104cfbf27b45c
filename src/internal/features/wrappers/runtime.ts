/** What wrappers add to a build. */
import { makeReplaceable } from "../../adapter/memo/effect.ts"
import { outOfOrder } from "../../model/fault.ts"
import { isLayerNode, none } from "../../model/node.ts"
import type { Slot, Step } from "../../plan/step.ts"
import { Absent } from "../../runtime/absent.ts"
import type { MakeHooks } from "../../runtime/build.ts"
import { Chains } from "./chains.ts"
import { Misses } from "./misses.ts"
import { Replacements } from "./replacements.ts"
import { SealedUses } from "./sealedUses.ts"

export const wrapperHooks = (steps: ReadonlyArray<Step>): MakeHooks => {
  const byKey = new Map<string, ReadonlyArray<Step>>()
  for (const step of steps.filter(({ node }) => node.role === "wrapper")) {
    const key = step.node.provides[0]!
    byKey.set(key, [...(byKey.get(key) ?? none), step])
  }
  const wrapsPlain = [...byKey.values()].flat().some(({ inputs }) => inputs[0]!.namespace)
  const mayBeWrapped = ({ node }: Step) =>
    node.kind === "plain" ? wrapsPlain : node.provides.some((key) => byKey.has(key))
  const layers = steps.filter((step) => isLayerNode(step.node) && mayBeWrapped(step))

  return (build) => {
    for (const { node } of layers) makeReplaceable(node.layer!)
    const { services, progress, setup } = build
    const replacements = new Replacements(build)
    const chains = new Chains(build, byKey)
    const misses = new Misses(build, chains)
    const uses = new SealedUses(build, chains, misses, mayBeWrapped)

    const hasWrapped = (source: unknown, slot: Slot): boolean => {
      if (replacements.of(slot).some(({ by }) => by === source)) return true
      if (slot.step?.node.role === "wrapper")
        return slot.step.listed.source === source || hasWrapped(source, slot.step.inputs[0]!)
      return !!slot.parent && !services.supplierOf(slot) && setup.parent!.hasWrapped(source, slot.parent)
    }

    const isWrappedAlready = (slot: Slot): boolean =>
      slot.wrappers[0] ? progress.hasEnded(slot.wrappers[0]) : replacements.of(slot).length > 0

    return {
      hasWrapped,
      // A wrapper that has wrapped its service already, through another listing, hands the service on as it is.
      onRun: (step) => {
        if (step.node.role !== "wrapper") return Absent
        chains.onStart(step)
        return hasWrapped(step.listed.source, replacements.targetOf(step))
          ? services.read(step.inputs[0]!)
          : Absent
      },
      onFill: ({ step }, service) => {
        if (step?.inPlace) replacements.replace(step, service)
      },
      isVersionOf: (slot, service) =>
        replacements.of(slot).some((each) => each.service === service) ||
        slot.wrappers.some(({ outputs }) => services.in(outputs[0]!) === service),
      checkWrapped: (slot) =>
        isWrappedAlready(slot) ? outOfOrder(`a wrapper of ${slot.key}`, slot.key) : undefined,
      wrap: (asker, request, built, listed) => uses.wrap(asker, request, built, listed),
      isWrapped: (listed, output) => chains.wrappedKeyOf(listed, output) !== undefined,
      onRebuilt: (listed, outputOf) => misses.noteRebuilt(listed, outputOf),
      onStarted: () => misses.onStarted(),
    }
  }
}
