/** Plans one level of a wiring: gives each service a slot, and resolves each need to one. */
import { typed } from "./cast.ts"
import { settleDefaults } from "./defaults.ts"
import { duplicate, fault, missing, nothingOverridden } from "./fault.ts"
import { flatten, type Notes } from "./flatten.ts"
import { type Child, labelOf, liveKeys, type Node, none, ownKeys } from "./node.ts"
import { reachable, sort } from "./order.ts"
import type { Plan, Slot, Step } from "./step.ts"

/** What a level knows of the levels around it. */
export interface Around {
  readonly provides: (key: string) => boolean
  /** Whether more may be there than `provides` admits, since a plain layer does not say what it gives. */
  readonly opaque: boolean
  readonly nodes: ReadonlyArray<Node>
  readonly lifetime: string
  readonly environment: string | undefined
  readonly notes: Notes
}

/** A provider further in, with the child that holds it: a private one if there is any on the way. */
export type Inner = readonly [Node, Child]

export class Level {
  readonly around: Around
  readonly nodes: ReadonlyArray<Node>
  private readonly child: Child | undefined
  private readonly shadows: ReadonlyArray<string>
  private readonly yielded: ReadonlyArray<Node>
  private readonly hasPlain: boolean
  private readonly slots = new Map<string, Slot>()
  private readonly imports = new Map<string, boolean>()
  /** By wrapper, the slot that it displaced. */
  private readonly wrapped = new Map<Step, Slot>()
  private readonly sequence: Array<Step> = []
  private size = 0
  private further: ReadonlyArray<Inner> | undefined

  constructor(entries: ReadonlyArray<unknown>, child: Child | undefined, around: Around) {
    const { nodes, yielded } = settleDefaults(flatten(entries, around.notes), around.notes)
    this.around = around
    this.nodes = nodes
    this.child = child
    this.shadows = child?.shadows ?? none
    this.yielded = yielded
    this.hasPlain = nodes.some((node) => node.kind === "plain")
  }

  plan(roots?: ReadonlyArray<string>): Plan {
    const { child, sequence } = this
    const { lifetime, notes, opaque, provides } = this.around
    const steps = this.declare()
    for (const key of this.shadows) {
      this.resolve(key, child?.label, true)
      if (child?.lifetime && !opaque && !provides(key)) notes.faults.push(nothingOverridden(key))
    }
    for (const step of steps) if (step.node.role === "wrapper") this.wrap(step)
    for (const step of steps) this.link(step)

    const exposed = roots?.map((key) => this.resolve(key, "the program", true))
    const sorted = sort(steps, notes.faults)
    const used = exposed && reachable(steps, exposed)
    return {
      child,
      lifetime,
      steps,
      yielded: this.yielded,
      slots: this.slots,
      bases: new Map([...this.wrapped.values()].filter((slot) => !slot.step).map((slot) => [slot.key, slot])),
      size: this.size,
      imports: this.imports,
      exposed,
      order:
        used || sequence.length > 0
          ? sorted.filter((step) => !step.done && (!used || used.has(step)))
          : sorted,
      sequence: used ? none : sequence,
      underPlain: opaque,
    }
  }

  /** The providers of every child, however deep, but for those of the services that a child shadows. */
  inner(): ReadonlyArray<Inner> {
    // Each child's own planning reports its faults.
    return (this.further ??= innerNodes(this.nodes, { ...this.around.notes, faults: [] }))
  }

  private makeSlot(key: string, step: Step | undefined, plain: boolean): Slot {
    return { index: this.size++, key, step, plain, final: true }
  }

  private provide(key: string, step: Step): Slot {
    const slot = this.makeSlot(key, step, false)
    this.slots.set(key, slot)
    return slot
  }

  private fromAround(key: string): boolean {
    return this.around.provides(key) && !this.shadows.includes(key)
  }

  /** Makes a step of each node, and a slot of each service that it provides. */
  private declare(): Array<Step> {
    const { environment, notes } = this.around
    const repeated = new Set<string>()
    const steps = this.nodes.map((node, at) => {
      const keys = ownKeys(node)
      const outputs = Array<Slot>(keys.length)
      const step: Step = {
        node,
        at,
        inputs: none,
        waits: none,
        outputs,
        children: none,
        done: undefined,
        unsure: false,
      }
      for (let index = 0; index < keys.length; index++) {
        const key = keys[index]!
        const before = this.slots.size
        outputs[index] = this.provide(key, step)
        if (this.slots.size === before || this.fromAround(key)) repeated.add(key)
      }
      if (node.only && environment !== undefined && !node.only.includes(environment)) {
        const sentence = `${node.name ?? labelOf(node)} is for ${node.only.join(" and ")} only, but ${environment} lists it`
        notes.faults.push(fault("environment", sentence, ...node.provides))
      }
      return step
    })
    for (const key of repeated) {
      const providers = this.nodes.filter((node) => ownKeys(node).includes(key))
      notes.faults.push(duplicate(key, providers.length > 1 ? providers.map((node) => node.name) : none))
    }
    return steps
  }

  /** A wrapper takes over its service's slot, and alone sees the slot that it displaced. */
  private wrap(step: Step): void {
    const key = step.node.provides[0]!
    const base = this.resolve(key, labelOf(step.node), true)
    base.final = false
    this.wrapped.set(step, base)
    step.outputs = [this.provide(key, step)]
  }

  /** The slot of a service. `consumer` is who to name in a fault, or `undefined` if it has been reported. */
  private resolve(key: string, consumer: string | undefined, required: boolean): Slot {
    let slot = this.slots.get(key)
    if (slot?.step) return slot
    const { lifetime, notes, opaque } = this.around
    const [outer, shadowed] = [this.fromAround(key), this.shadows.includes(key)]
    if (!slot) this.slots.set(key, (slot = this.makeSlot(key, undefined, this.hasPlain && !outer)))
    const holder =
      consumer &&
      !outer &&
      this.inner().find(([node, child]) => child.lifetime && liveKeys(node).includes(key))
    if (holder) {
      notes.faults.push(
        fault(
          "captive",
          `${consumer} (${lifetime}) needs ${key} (${holder[1].label}), which ends sooner`,
          key,
        ),
      )
    } else if (required && !outer && !this.hasPlain && (!opaque || shadowed)) {
      if (consumer)
        notes.faults.push(missing(key, consumer, lifetime === "application" ? "" : ` (in ${lifetime})`))
    } else if (!shadowed) {
      this.imports.set(key, this.imports.get(key) || (required && !slot.plain))
    }
    return slot
  }

  /** Resolves a step's needs, and those of its children. */
  private link(step: Step): void {
    if (step.node.expand) step.node = step.node.expand(step.node, typed(this))
    const { node } = step
    const base = node.role === "wrapper" ? this.wrapped.get(step) : undefined
    const inputs = Array<Slot>(node.needs.length)
    let optional: Array<Slot> | undefined
    for (let index = 0; index < inputs.length; index++) {
      const key = node.needs[index]!
      let slot = base?.key === key ? base : this.slots.get(key)
      if (!slot || !(slot.step || slot === base)) {
        const required = !node.handovers?.[index]?.absent
        slot = this.resolve(key, labelOf(node), required)
        if (!required) (optional ??= []).push(slot)
      }
      inputs[index] = slot
    }
    step.waits = step.inputs = inputs
    if (node.children) optional = [...(optional ?? none), ...this.nest(step, node.children)]
    if (optional) this.gate(step, optional)
    if (
      node.kind === "plain" ||
      (node.children && step.children.some((child) => child.sequence.length > 0))
    ) {
      step.done = { ...this.makeSlot("", undefined, true), final: false }
      this.sequence.push(step)
    }
  }

  /** Plans a step's children. What they take from this level must outlive them. Gives what they can do without. */
  private nest(step: Step, children: ReadonlyArray<Child>): Array<Slot> {
    const within: Around = {
      ...this.around,
      provides: (key) => this.slots.get(key)?.step !== undefined || this.fromAround(key),
      opaque: this.around.opaque || this.hasPlain,
      nodes: this.around.nodes.concat(this.nodes),
    }
    step.children = children.map((child) =>
      new Level(child.entries, child, child.lifetime ? { ...within, lifetime: child.label } : within).plan(),
    )
    const taken = step.children.flatMap((child) => [...child.imports])
    const slots = taken.map(([key, required]) => this.resolve(key, undefined, required))
    step.waits = step.inputs.concat(slots)
    return slots.filter((slot, index) => !slot.step && !taken[index]![1])
  }

  /** Only building a plain layer tells whether it meets an optional need, so the step waits for those listed earlier. */
  private gate(step: Step, optional: ReadonlyArray<Slot>): void {
    const { node, children } = step
    const isRequired = ({ key }: Slot) =>
      node.needs.some((need, index) => need === key && !node.handovers?.[index]?.absent) ||
      children.some((child) => child.imports.get(key))
    step.unsure = optional.some((slot) => slot.plain)
    step.waits = step.waits
      .filter((slot) => !optional.includes(slot) || isRequired(slot))
      .concat((step.unsure && this.sequence.at(-1)?.done) || [])
  }
}

const innerNodes = (nodes: ReadonlyArray<Node>, notes: Notes): Array<Inner> =>
  nodes.flatMap((parent) =>
    (parent.children ?? none).flatMap((child) => {
      const inside = flatten(child.entries, notes)
      const own = inside.flatMap((node): Array<Inner> =>
        node.role === "wrapper"
          ? []
          : [[{ ...node, masked: child.shadows.concat(node.masked ?? none) }, child]],
      )
      return own.concat(
        innerNodes(inside, notes).map(([node, holder]) => [node, child.lifetime ? holder : child]),
      )
    }),
  )
