/** Keeps account of resources, and notes every breach of the rules for releasing them. */
export interface Resource {
  readonly name: string
  /** The key of its service. */
  readonly service: string
  /** All that it was made from, directly or not. */
  readonly holds: ReadonlyArray<Resource>
  state: "unacquired" | "open" | "closing" | "closed"
  acquiredAt?: number
  /** When the acquire or release began in which it hung, where nothing can interrupt it. */
  stuckSince?: number
  /** Whether another layer seals its layer. Its release then comes after that layer's, in the same scope. */
  readonly isSealed: boolean
  /** The resources of the programs that it is acquired in. Those cannot end while it is stuck. */
  readonly within: ReadonlyArray<Resource>
}

/** A service that its wiring has handed out, whether or not it has anything to release itself. */
interface Handed {
  /** The resource of the program that uses it. */
  readonly user?: Resource | undefined
  readonly name: string
  readonly holds: ReadonlyArray<Resource>
}

export class Ledger {
  readonly resources: Array<Resource> = []
  readonly breaches = new Set<string>()
  private readonly handed = new Set<Handed>()
  private readonly stuck = new Set<Resource>()
  private readonly stopTimeout: number

  constructor(stopTimeout = Infinity) {
    this.stopTimeout = stopTimeout
  }

  /** Notes that `resource` hangs where nothing can interrupt it, in an acquire or release that began at `since`. */
  stick(resource: Resource, since: number) {
    resource.stuckSince ??= since
    this.stuck.add(resource)
  }

  /** Whether it has been stuck for so long that the others need not wait for it, or must wait for one that has. */
  isLeftBehind(resource: Resource) {
    // A fake timer counts a millisecond for each turn between the start of a release and that of its finalizer.
    const overdue = [...this.stuck].filter((each) => Date.now() - each.stuckSince! >= this.stopTimeout - 500)
    return overdue.some(
      (each) =>
        each === resource ||
        each.within.includes(resource) ||
        (resource.isSealed && each.holds.includes(resource)),
    )
  }

  acquire(resource: Resource) {
    for (const held of this.isLeftBehind(resource) ? [] : resource.holds) {
      if (held.state !== "open")
        this.breaches.add(`${resource.name} was acquired after ${held.name} was released`)
    }
    resource.state = "open"
    resource.acquiredAt = Date.now()
    this.resources.push(resource)
  }

  beginRelease(resource: Resource) {
    if (resource.state !== "open") this.breaches.add(`${resource.name} was released twice`)
    for (const other of this.resources) {
      if (other.state !== "closed" && other.holds.includes(resource) && !this.isLeftBehind(other))
        this.breaches.add(`${resource.name} was released before ${other.name}, which needs it`)
    }
    resource.state = "closing"
  }

  endRelease(resource: Resource) {
    resource.state = "closed"
    this.checkReach()
  }

  /** Notes a use of `service`, which is live from now on. Gives the function that ends its life. */
  handOut(service: Handed) {
    this.handed.add(service)
    this.checkReach()
    return () => void this.handed.delete(service)
  }

  /** Notes each released resource that a live service can reach. */
  checkReach() {
    const open = this.resources.filter((each) => each.state === "open" && !this.isLeftBehind(each))
    const handed = [...this.handed].filter(({ user }) => !user || !this.isLeftBehind(user))
    for (const live of [...open, ...handed]) {
      for (const held of live.holds) {
        if (held.state === "closed") this.breaches.add(`${live.name} reaches ${held.name} after its release`)
      }
    }
  }

  /** Notes what is still to be released, but for what is `excused`. */
  audit(when: string, excused: (resource: Resource) => boolean = () => false) {
    for (const resource of this.resources) {
      if (resource.state !== "closed" && !excused(resource))
        this.breaches.add(`${resource.name} was not released ${when}`)
    }
  }
}
