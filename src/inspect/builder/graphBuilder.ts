import type { Need, Service, Source } from "../model.ts"
import { nameOf, type SourceLookup } from "../source/lookup.ts"
import type { SourceLayer } from "../source/model.ts"

/** A service that can still be changed, while its graph is being built. */
export type DraftService = { -readonly [Field in keyof Service]: Service[Field] } & {
  needs: Array<Need>
  wrappers: Array<Source>
  faults: Array<string>
}

/** What a service has in common with the others of its level or its layer. */
export type Placement = Partial<
  Pick<Service, "lifetime" | "owner" | "isPrivate" | "candidate" | "module" | "use">
>

/** The `Source.identity` of each provider or layer. The wirings of one graph share this map. */
export type Identities = Map<unknown, number>

/** Collects the services of one graph and the edges between them, and gives each service a unique id. */
export class GraphBuilder {
  /** For each service, the innermost layer in the source that provides it. */
  readonly layers: Map<Service, SourceLayer> = new Map()
  private readonly byId = new Map<string, DraftService>()
  private readonly repeats = new Map<string, number>()
  private readonly targets = new Map<DraftService, Set<DraftService>>()
  private readonly needed = new Set<DraftService>()
  private readonly identities: Identities
  private readonly displayPlace: SourceLookup["displayPlace"]

  constructor(identities: Identities, displayPlace: SourceLookup["displayPlace"]) {
    this.displayPlace = displayPlace
    this.identities = identities
  }

  get services(): Array<DraftService> {
    return [...this.byId.values()]
  }

  add(name: string, kind: Service["kind"], placement: Placement = {}, prefix = ""): DraftService {
    const wanted = prefix + name
    let id = wanted
    while (this.byId.has(id)) {
      const count = (this.repeats.get(wanted) ?? 1) + 1
      this.repeats.set(wanted, count)
      id = `${wanted} (${count})`
    }
    const service: DraftService = {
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
      ...placement,
    }
    this.byId.set(id, service)
    return service
  }

  /** Adds an edge, unless it exists. `isNeeded` is false where a layer is given a service that it does not use. */
  addEdge(from: DraftService, to: DraftService, kind: Need["kind"], isNeeded = true): void {
    if (isNeeded) this.needed.add(to)
    if (isNeeded && to.use === "unneeded") to.use = "needed"
    const targets = this.targets.get(from) ?? new Set()
    if (!targets.has(to)) from.needs.push({ id: to.id, kind })
    targets.add(to)
    this.targets.set(from, targets)
  }

  targetsOf(service: DraftService): Iterable<DraftService> {
    return this.targets.get(service) ?? []
  }

  hasEdge(from: DraftService, to: DraftService): boolean {
    return this.targets.get(from)?.has(to) ?? false
  }

  isNeeded(service: DraftService): boolean {
    return this.needed.has(service)
  }

  source(value: unknown, name: string | undefined, written?: SourceLayer): Source {
    if (!this.identities.has(value)) this.identities.set(value, this.identities.size + 1)
    const identity = this.identities.get(value)!
    return written
      ? { name: name ?? nameOf(written), identity, place: this.displayPlace(written.place) }
      : { name, identity }
  }
}
