/** Keeps account of resources, and notes every breach of the rules for releasing them. */
export interface Resource {
  readonly name: string
  /** All that it was made from, directly or not. */
  readonly holds: ReadonlyArray<Resource>
  state: "open" | "closing" | "closed"
}

export class Ledger {
  readonly resources: Array<Resource> = []
  private readonly breaches: Array<string> = []

  acquire(name: string, holds: ReadonlyArray<Resource>): Resource {
    for (const held of holds) {
      if (held.state !== "open") this.breaches.push(`${name} was acquired after ${held.name} was released`)
    }
    const resource: Resource = { name, holds, state: "open" }
    this.resources.push(resource)
    return resource
  }

  beginRelease(resource: Resource) {
    if (resource.state !== "open") this.breaches.push(`${resource.name} was released twice`)
    for (const other of this.resources) {
      if (other.state !== "closed" && other.holds.includes(resource))
        this.breaches.push(`${resource.name} was released before ${other.name}, which needs it`)
    }
    resource.state = "closing"
  }

  /** The breaches so far, and what is still to be released. */
  audit() {
    const leaked = this.resources.filter(({ state }) => state !== "closed")
    return [...this.breaches, ...leaked.map(({ name }) => `${name} was not released`)]
  }
}
