/** Keeps account of resources, and notes every breach of the rules for releasing them. */
export interface Resource {
  readonly name: string
  /** All that it was made from, directly or not. */
  readonly holds: ReadonlyArray<Resource>
  state: "unacquired" | "open" | "closing" | "closed"
  /** When the acquire or release began in which it hung, where nothing can interrupt it. */
  stuckSince?: number
}

export class Ledger {
  readonly resources: Array<Resource> = []
  readonly breaches = new Set<string>()
  private readonly stopTimeout: number

  constructor(stopTimeout = Infinity) {
    this.stopTimeout = stopTimeout
  }

  /** Whether it has been stuck for so long that the others need not wait for it. */
  isLeftBehind({ stuckSince = Infinity }: Resource) {
    // A fake timer counts a millisecond for each turn between the start of a release and that of its finalizer.
    return Date.now() - stuckSince >= this.stopTimeout - 500
  }

  acquire(resource: Resource) {
    for (const held of this.isLeftBehind(resource) ? [] : resource.holds) {
      if (held.state !== "open")
        this.breaches.add(`${resource.name} was acquired after ${held.name} was released`)
    }
    resource.state = "open"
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

  /** Notes what is still to be released, but for what is `excused`. */
  audit(when: string, excused: (resource: Resource) => boolean = () => false) {
    for (const resource of this.resources) {
      if (resource.state !== "closed" && !excused(resource))
        this.breaches.add(`${resource.name} was not released ${when}`)
    }
  }
}
