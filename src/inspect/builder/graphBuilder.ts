/** The services of one wiring, while they are being listed. */
import type { Need, Service, Source } from "../model.ts"
import { nameOf, type Reading } from "../source/lookup.ts"
import type { SourceLayer } from "../source/model.ts"

export type Draft = { -readonly [Field in keyof Service]: Service[Field] } & {
  needs: Array<Need>
  wrappers: Array<Source>
  faults: Array<string>
}

/** What a service has in common with the others of its level or its layer. */
export type Setting = Partial<
  Pick<Service, "lifetime" | "owner" | "isPrivate" | "candidate" | "module" | "use">
>

/** By value, its `Source.identity`. The wirings of one graph share it. */
export type Identities = Map<unknown, number>

export class Sheet {
  /** By service, the innermost layer that the source shows to make it. */
  readonly layers: Map<Service, SourceLayer> = new Map()
  private readonly byId = new Map<string, Draft>()
  private readonly repeats = new Map<string, number>()
  private readonly targets = new Map<Draft, Set<Draft>>()
  private readonly needed = new Set<Draft>()
  private readonly identities: Identities
  private readonly shown: Reading["shown"]

  constructor(identities: Identities, shown: Reading["shown"]) {
    this.shown = shown
    this.identities = identities
  }

  get services(): Array<Draft> {
    return [...this.byId.values()]
  }

  add(name: string, kind: Service["kind"], setting: Setting = {}, prefix = ""): Draft {
    const wanted = prefix + name
    let id = wanted
    while (this.byId.has(id)) {
      const count = (this.repeats.get(wanted) ?? 1) + 1
      this.repeats.set(wanted, count)
      id = `${wanted} (${count})`
    }
    const service: Draft = {
      id,
      name,
      kind,
      provider: undefined,
      lifetime: "application",
      owner: undefined,
      isPrivate: false,
      candidates: [],
      candidate: undefined,
      needs: [],
      wrappers: [],
      overrides: [],
      isDefault: false,
      defaults: [],
      only: undefined,
      use: "unneeded",
      faults: [],
      ...setting,
    }
    this.byId.set(id, service)
    return service
  }

  /** Draws an arrow, unless there is one. A layer may be given a service that it has no use for. */
  join(from: Draft, to: Draft, kind: Need["kind"], isNeeded = true): void {
    if (isNeeded) this.needed.add(to)
    if (isNeeded && to.use === "unneeded") to.use = "needed"
    const targets = this.targets.get(from) ?? new Set()
    if (!targets.has(to)) from.needs.push({ id: to.id, kind })
    this.targets.set(from, targets.add(to))
  }

  targetsOf(service: Draft): Iterable<Draft> {
    return this.targets.get(service) ?? []
  }

  isJoined(from: Draft, to: Draft): boolean {
    return this.targets.get(from)?.has(to) ?? false
  }

  isNeeded(service: Draft): boolean {
    return this.needed.has(service)
  }

  source(value: unknown, name: string | undefined, written?: SourceLayer): Source {
    if (!this.identities.has(value)) this.identities.set(value, this.identities.size + 1)
    const identity = this.identities.get(value)!
    return written
      ? { name: name ?? nameOf(written), identity, place: this.shown(written.place) }
      : { name, identity }
  }
}
