/** From a plan, which is by provider and by level, to one flat list of services. */
import type { Fault } from "../internal/fault.ts"
import type { Node } from "../internal/node.ts"
import type { Planned } from "../internal/plan.ts"
import type { Plan, Step } from "../internal/step.ts"
import type { Need, Service, Source } from "./model.ts"
import { namesOf } from "./names.ts"

type Draft = { -readonly [Field in keyof Service]: Service[Field] } & {
  needs: Array<Need>
  wrappers: Array<Source>
  faults: Array<string>
}

interface Level {
  readonly plan: Plan
  readonly parent: Level | undefined
  readonly prefix: string
  readonly owner: Draft | undefined
  readonly candidate: string | undefined
  /** By key, the services that this level declares or wraps. */
  readonly own: Map<string, Draft>
  /** By key, the services that were asked for here and that nothing declares. */
  readonly sought: Map<string, Draft>
  readonly hasPlain: boolean
}

export const servicesOf = (
  planned: Planned,
  outside: ReadonlyArray<string>,
  identities: Map<unknown, number>,
): Array<Service> => new Reader(outside, identities).read(planned)

class Reader {
  private readonly services = new Map<string, Draft>()
  private readonly repeats = new Map<string, number>()
  private readonly duplicates = new Set<Draft>()
  private readonly needed = new Set<string>()
  private readonly outside: ReadonlySet<string>
  private readonly identities: Map<unknown, number>

  constructor(outside: ReadonlyArray<string>, identities: Map<unknown, number>) {
    this.outside = new Set(outside)
    this.identities = identities
  }

  read({ plan, unbuilt, faults }: Planned): Array<Service> {
    const top = levelOf(plan, undefined, undefined, undefined)
    this.readLevel(top)
    for (const [index, layer] of [...unbuilt].entries()) {
      this.add(top, `plain override ${index + 1}`, "plain override").provider = this.source(layer, undefined)
    }
    for (const { key } of plan.exposed ?? []) this.resolve(top, key, true).use = "root"
    const services = [...this.services.values()]
    const about = new Map<string, Array<Fault>>()
    for (const fault of faults) {
      for (const key of fault.services) (about.get(key) ?? about.set(key, []).get(key)!).push(fault)
    }
    for (const service of services) {
      if (service.use === "unneeded" && this.needed.has(service.id)) service.use = "needed"
      for (const fault of about.get(service.name) ?? []) {
        if (this.isAtFault(service, fault)) service.faults.push(shortened(fault.message))
      }
    }
    return services
  }

  /** A fault names keys, and a private part may have a sound service under the same key. */
  private isAtFault(service: Draft, { kind }: Fault): boolean {
    if (kind === "missing") return service.kind === "missing"
    return kind !== "duplicate" || this.duplicates.has(service)
  }

  /** Reads a level and those under it, and gives the services that it lists. */
  private readLevel(level: Level): Array<Draft> {
    const { plan } = level
    const built = new Set(level.owner?.use === "unused" ? [] : [...plan.order, ...plan.sequence])
    const providers = [...namesOf(plan)]
      .filter(([step]) => step.node.role !== "wrapper")
      .map(([step, names]): [Step, Array<Draft>] => [
        step,
        names.map((name) => this.declare(level, step.node, name, built.has(step))),
      ])
    for (const node of plan.yielded) {
      for (const key of node.provides) {
        const winner = level.own.get(key)
        if (winner && !winner.isDefault) winner.defaults = [...winner.defaults, nameOf(node)]
      }
    }
    const wrappers = plan.steps.flatMap(({ node }) => (node.role === "wrapper" ? node : []))
    const wrapped = wrappers.map((node) => this.wrap(level, node))
    for (const [{ node }, services] of providers) {
      for (const service of services) this.link(level, service, node)
    }
    for (const [index, node] of wrappers.entries()) this.link(level, wrapped[index]!, node)
    for (const [step, services] of providers) {
      const isChoice = step.children.length > 1
      if (isChoice) services[0]!.candidates = step.children.map(({ child }) => child!.label)
      for (const child of step.children) this.readChild(level, child, services, isChoice)
    }
    return [...new Set([...providers.flatMap(([, services]) => services), ...level.own.values()])]
  }

  /** The first owner holds all that tops the child. Any other holds its namesake there. */
  private readChild(parent: Level, plan: Plan, owners: ReadonlyArray<Draft>, isCandidate: boolean): void {
    const first = owners[0]!
    const level = levelOf(plan, parent, first, isCandidate ? plan.child?.label : undefined)
    const listed = this.readLevel(level)
    for (const key of plan.child?.shadows ?? []) {
      const exposed = this.resolve(level, key, true)
      for (const owner of owners)
        if (owner === first || owner.name === key) this.need(owner, exposed, "holds")
    }
    for (const service of listed) if (!this.needed.has(service.id)) this.need(first, service, "holds")
  }

  private declare(level: Level, node: Node, name: string, isBuilt: boolean): Draft {
    const isService = node.provides.includes(name)
    const kind = node.kind === "plain" || node.kind === "given" ? node.kind : isService ? "provided" : "task"
    const service = this.add(level, name, kind)
    if (kind !== "given") service.provider = this.source(node.source, node.name)
    service.overrides = replacedBy(node, name)
    service.isDefault = node.role === "default"
    service.only = node.only && [...node.only]
    service.use = !isBuilt ? "unused" : node.follows ? "needed" : "unneeded"
    if (!isService) return service
    const rival = declared(level, name)
    if (rival) this.duplicates.add(rival)
    if (rival || (this.outside.has(name) && !level.parent)) this.duplicates.add(service)
    level.own.set(name, service)
    return service
  }

  private wrap(level: Level, node: Node): Draft {
    const key = node.provides[0]!
    const base = this.resolve(level, key, true)
    let service = base
    if (base !== level.own.get(key) && base !== level.sought.get(key)) {
      service = this.add(level, key, "inherited")
      this.need(service, base, "required")
    }
    level.own.set(key, service)
    service.wrappers.push(this.source(node.source, node.name))
    return service
  }

  private link(level: Level, service: Draft, node: Node): void {
    const isWrapper = node.role === "wrapper"
    const kinds = new Map<Draft, Need["kind"]>()
    for (const [index, key] of node.needs.entries()) {
      if (isWrapper && key === service.name) continue
      const required = !node.handovers?.[index]?.absent
      const target = this.resolve(level, key, required)
      if (required || !kinds.has(target)) {
        kinds.set(target, !required ? "optional" : isWrapper ? "wrapper" : "required")
      }
    }
    const known = new Set(service.needs.map(({ id }) => id))
    for (const [target, kind] of kinds) if (!known.has(target.id)) this.need(service, target, kind)
  }

  private need(service: Draft, { id }: Draft, kind: Need["kind"]): void {
    service.needs.push({ id, kind })
    this.needed.add(id)
  }

  /** The service that `key` means on a level. One that nothing declares gets a box of its own. */
  private resolve(level: Level, key: string, required: boolean): Draft {
    const found = declared(level, key)
    if (found) return found
    const levels = inSight(level, key)
    const last = levels.at(-1)!
    const isOutside = this.outside.has(key) && !last.parent
    const home = isOutside
      ? last
      : (levels.find((each) => each.hasPlain && each.sought.has(key)) ??
        levels.find((each) => each.hasPlain) ??
        last)
    const service =
      home.sought.get(key) ??
      this.add(home, key, isOutside ? "outside" : home.hasPlain ? "undeclared" : "absent")
    home.sought.set(key, service)
    if (required && service.kind === "absent") service.kind = "missing"
    return service
  }

  private add(level: Level, name: string, kind: Service["kind"]): Draft {
    const wanted = level.prefix + name
    let id = wanted
    while (this.services.has(id)) {
      const count = (this.repeats.get(wanted) ?? 1) + 1
      this.repeats.set(wanted, count)
      id = `${wanted} (${count})`
    }
    const service: Draft = {
      id,
      name,
      kind,
      provider: undefined,
      lifetime: level.plan.lifetime,
      owner: level.owner?.id,
      isPrivate: level.plan.child?.lifetime === false,
      candidates: [],
      candidate: level.candidate,
      needs: [],
      wrappers: [],
      overrides: [],
      isDefault: false,
      defaults: [],
      only: undefined,
      use: level.owner?.use === "unused" ? "unused" : "unneeded",
      faults: [],
    }
    this.services.set(id, service)
    return service
  }

  private source(value: unknown, name: string | undefined): Source {
    if (!this.identities.has(value)) this.identities.set(value, this.identities.size + 1)
    return { name, identity: this.identities.get(value)! }
  }
}

const levelOf = (
  plan: Plan,
  parent: Level | undefined,
  owner: Draft | undefined,
  candidate: string | undefined,
): Level => ({
  plan,
  parent,
  prefix: !owner
    ? ""
    : plan.child?.lifetime
      ? `${parent?.prefix}${plan.lifetime} > `
      : `${owner.id} > ${candidate === undefined ? "" : `${candidate} > `}`,
  owner,
  candidate,
  own: new Map(),
  sought: new Map(),
  hasPlain: plan.steps.some(({ node }) => node.kind === "plain"),
})

/** The levels that `key` may come from, innermost first. One that shadows it hides those around it. */
const inSight = (level: Level, key: string): Array<Level> =>
  level.parent && !level.plan.child?.shadows.includes(key) ? [level, ...inSight(level.parent, key)] : [level]

const declared = (level: Level, key: string): Draft | undefined =>
  inSight(level, key)
    .find(({ own }) => own.has(key))
    ?.own.get(key)

/** A cycle's message names every member, so repeating it in full for each would grow as a square. */
const shortened = (message: string): string => (message.length > 300 ? `${message.slice(0, 300)}…` : message)

const nameOf = (node: Node): string =>
  node.name ?? (node.kind === "plain" ? "a plain layer" : "an unnamed provider")

/** The providers that `node` took over from as to `key`, the latest first. */
const replacedBy = (node: Node, key: string): Array<string> => {
  const all = node.replaces ?? []
  const ofKey = all.filter((old) => old.provides.includes(key))
  return (ofKey.length > 0 ? ofKey : all).flatMap((old) => [nameOf(old), ...replacedBy(old, key)])
}
