/** The planner: from a wiring to pure data that says what is built from what. It runs no provider. */
import { duplicate, fault, missing, nothingOverridden } from "./fault.ts"
import { flatten, type Notes } from "./flatten.ts"
import { type Child, labelOf, liveKeys, type Node, none } from "./node.ts"
import { reachable, sort } from "./order.ts"
import type { Plan, Slot, Step } from "./step.ts"

export interface PlanOptions {
  readonly roots?: ReadonlyArray<string> | undefined
  /** The services left to the outside, or `"any"` for a provider that is used as a bare layer. */
  readonly outside?: ReadonlyArray<string> | "any" | undefined
  readonly environment?: string | undefined
  readonly built?: Notes["built"]
}

/** A plan, with its faults and the plain overrides that must be built before it is final. */
export interface Planned extends Notes {
  readonly plan: Plan
}

/** What a level knows of the levels around it. */
interface Around {
  readonly provides: (key: string) => boolean
  /** Whether more may be there than `provides` admits, since a plain layer does not say what it gives. */
  readonly opaque: boolean
  readonly nodes: ReadonlyArray<Node>
  readonly lifetime: string
  readonly environment: string | undefined
}

export const plan = (entries: ReadonlyArray<unknown>, options: PlanOptions): Planned => {
  const { outside = none, roots, environment, built } = options
  const notes: Notes = { faults: [], built, unbuilt: new Set() }
  const listed = new Set(outside === "any" ? none : outside)
  const around: Around = {
    provides: (key) => listed.has(key),
    opaque: outside === "any",
    nodes: none,
    lifetime: "application",
    environment,
  }
  return { ...notes, plan: planLevel(flatten(entries, notes), undefined, roots, around, notes) }
}

const planLevel = (
  listed: ReadonlyArray<Node>,
  child: Child | undefined,
  roots: ReadonlyArray<string> | undefined,
  around: Around,
  notes: Notes,
): Plan => {
  const { faults } = notes
  const { lifetime, environment } = around
  const shadows: ReadonlyArray<string> = child?.shadows ?? none
  const where = lifetime === "application" ? "" : ` (in ${lifetime})`
  const hasPlain = listed.some((node) => node.kind === "plain")
  const slots = new Map<string, Slot>()
  const imports = new Map<string, boolean>()
  let size = 0
  const makeSlot = (key: string, step?: Step, plain = false): Slot => ({
    index: size++,
    key,
    step,
    plain,
    final: true,
  })

  let inner: Array<[Node, Child]> | undefined
  const shorterLived = () => (inner ??= lifetimeNodes(listed, notes))

  /** The slot of a service that no provider on this level declares. */
  const external = (key: string, consumer: string | undefined, required: boolean): Slot => {
    const outer = !shadows.includes(key) && around.provides(key)
    let slot = slots.get(key)
    if (!slot) slots.set(key, (slot = makeSlot(key, undefined, hasPlain && !outer)))
    const holder =
      consumer &&
      !outer &&
      shorterLived().find(([node, { shadows }]) => liveKeys(node).includes(key) && !shadows.includes(key))
    if (holder) {
      const sentence = `${consumer} (${lifetime}) needs ${key} (${holder[1].label}), which ends sooner`
      faults.push(fault("captive", sentence, key))
    } else if (required && !outer && !hasPlain && (!around.opaque || shadows.includes(key))) {
      if (consumer) faults.push(missing(key, consumer, where))
    } else if (!shadows.includes(key)) {
      imports.set(key, imports.get(key) || (required && !slot.plain))
    }
    return slot
  }
  const resolve = (key: string, consumer: string | undefined, required: boolean): Slot => {
    const slot = slots.get(key)
    return slot?.step ? slot : external(key, consumer, required)
  }

  const { nodes, yielded } = settleDefaults(listed, notes)
  const steps = nodes.map((node, at): Step => ({
    node,
    at,
    inputs: none,
    waits: none,
    outputs: none,
    children: none,
    done: undefined,
    unsure: false,
  }))

  const repeated = new Set<string>()
  for (const step of steps) {
    const { node } = step
    if (node.only && environment !== undefined && !node.only.includes(environment)) {
      const sentence = `${node.name ?? labelOf(node)} is for ${node.only.join(" and ")} only, but ${environment} lists it`
      faults.push(fault("environment", sentence, ...node.provides))
    }
    if (node.role === "wrapper") continue
    step.outputs = liveKeys(node).map((key) => {
      if (slots.has(key) || (around.provides(key) && !shadows.includes(key))) repeated.add(key)
      const slot = makeSlot(key, step)
      slots.set(key, slot)
      return slot
    })
  }
  for (const key of repeated) {
    const providers = nodes.filter((node) => node.role !== "wrapper" && liveKeys(node).includes(key))
    faults.push(duplicate(key, providers.length > 1 ? providers.map((node) => node.name) : none))
  }
  for (const key of shadows) {
    resolve(key, child?.label, true)
    if (child?.lifetime && !around.opaque && !around.provides(key)) faults.push(nothingOverridden(key))
  }

  // A wrapper takes over its service's slot, and alone sees the slot that it displaced.
  const wrapped = new Map<Step, Slot>()
  for (const step of steps) {
    if (step.node.role !== "wrapper") continue
    const key = step.node.provides[0]!
    const base = resolve(key, labelOf(step.node), true)
    base.final = false
    wrapped.set(step, base)
    step.outputs = [makeSlot(key, step)]
    slots.set(key, step.outputs[0]!)
  }

  const sequence: Array<Step> = []
  for (const step of steps) {
    if (step.node.expand) {
      step.node = step.node.expand(step.node, [
        ...around.nodes,
        ...nodes,
        ...shorterLived().map(([node]) => node),
      ])
    }
    const { node } = step
    const base = node.role === "wrapper" ? wrapped.get(step) : undefined
    let optional: Set<Slot> | undefined
    step.waits = step.inputs = node.needs.map((key, index) => {
      const found = base?.key === key ? base : slots.get(key)
      if (found && (found.step || found === base)) return found
      const required = !node.handovers?.[index]?.absent
      const slot = external(key, labelOf(node), required)
      if (!required) (optional ??= new Set()).add(slot)
      return slot
    })
    if (node.children) {
      const within: Around = {
        ...around,
        provides: (key) => slots.get(key)?.step !== undefined || around.provides(key),
        opaque: around.opaque || hasPlain,
        nodes: [...around.nodes, ...nodes],
      }
      step.children = node.children.map((each) =>
        planLevel(
          flatten(each.entries, notes),
          each,
          undefined,
          each.lifetime ? { ...within, lifetime: each.label } : within,
          notes,
        ),
      )
      // What a child takes from its parent must be there before it opens, and must outlive it.
      const taken = step.children.flatMap((each) => [...each.imports])
      step.waits = step.inputs.concat(
        taken.map(([key, required]) => {
          const slot = resolve(key, undefined, required)
          if (!required && !slot.step) (optional ??= new Set()).add(slot)
          return slot
        }),
      )
    }
    if (optional) {
      // Only building a plain layer tells whether it meets an optional need, so wait for those listed earlier.
      step.unsure = [...optional].some((slot) => slot.plain)
      const gate = step.unsure && sequence.at(-1)?.done
      step.waits = step.waits
        .filter((slot) => !optional?.has(slot) || isRequired(step, slot.key))
        .concat(gate || [])
    }
    if (node.kind === "plain" || step.children.some((each) => each.sequence.length > 0)) {
      step.done = { ...makeSlot("", undefined, true), final: false }
      sequence.push(step)
    }
  }

  const exposed = roots?.map((key) => resolve(key, "the program", true))
  const sorted = sort(steps, faults)
  const used = exposed && reachable(steps, exposed)
  return {
    child,
    lifetime,
    steps,
    yielded,
    slots,
    bases: new Map([...wrapped.values()].filter((slot) => !slot.step).map((slot) => [slot.key, slot])),
    size,
    imports,
    exposed,
    order:
      used || sequence.length > 0 ? sorted.filter((step) => !step.done && (!used || used.has(step))) : sorted,
    sequence: used ? none : sequence,
    shares: steps.some(({ node }) => node.kind === "plain" || node.kind === "layer"),
  }
}

const isRequired = ({ node, children }: Step, key: string): boolean =>
  node.needs.some((need, index) => need === key && !node.handovers?.[index]?.absent) ||
  children.some((child) => child.imports.get(key))

/** Takes out the defaults whose services have an ordinary provider. */
const settleDefaults = (
  listed: ReadonlyArray<Node>,
  { faults }: Notes,
): { nodes: ReadonlyArray<Node>; yielded: ReadonlyArray<Node> } => {
  const defaults = listed.filter((node) => node.role === "default")
  if (defaults.length === 0) return { nodes: listed, yielded: none }
  const ordinary = new Set(listed.flatMap((node) => (node.role ? none : liveKeys(node))))
  const seen = new Map<string, Node>()
  const nodes = listed.flatMap((node) => {
    if (node.role !== "default") return node
    const taken = liveKeys(node).filter((key) => ordinary.has(key))
    for (const key of taken) {
      if (seen.has(key)) faults.push(duplicate(key, [seen.get(key)?.name, node.name]))
      seen.set(key, node)
    }
    const masked = [...(node.masked ?? none), ...taken]
    return taken.length === 0 ? node : masked.length < node.provides.length ? { ...node, masked } : none
  })
  return { nodes, yielded: [...new Set(seen.values())] }
}

/** Every provider of the lifetimes under `nodes`, with its lifetime. */
const lifetimeNodes = (nodes: ReadonlyArray<Node>, notes: Notes): Array<[Node, Child]> =>
  nodes.flatMap((parent) =>
    (parent.children ?? none).flatMap((child) => {
      if (!child.lifetime) return []
      // The child's own planning reports its faults.
      const inside = flatten(child.entries, { ...notes, faults: [] })
      const own = inside.filter((node) => node.role !== "wrapper").map((node): [Node, Child] => [node, child])
      return own.concat(lifetimeNodes(inside, notes))
    }),
  )
