/** Choices that follow from one seed, and are the same on every machine. */
export class Random {
  private state: number

  constructor(seed: number) {
    this.state = Math.imul(seed, 0x9e3779b1)
  }

  /** A whole number from 0 up to, but not including, `limit`. */
  below(limit: number) {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) | 0
    const mixed = Math.imul(this.state ^ (this.state >>> 15), 0x85ebca6b)
    return Math.floor((((mixed ^ (mixed >>> 13)) >>> 0) / 2 ** 32) * limit)
  }

  percent(chance: number) {
    return this.below(100) < chance
  }

  /** One of `items`, or `undefined` if there are none. */
  one<A>(items: ReadonlyArray<A>): A | undefined {
    return items[this.below(items.length)]
  }

  /** Up to `most` different items. */
  some<A>(items: ReadonlyArray<A>, most: number) {
    return this.shuffled([...new Set(items)]).slice(0, this.below(most + 1))
  }

  shuffled<A>(items: ReadonlyArray<A>) {
    const result: Array<A> = []
    for (const item of items) this.insert(result, item)
    return result
  }

  insert<A>(items: Array<A>, item: A) {
    items.splice(this.below(items.length + 1), 0, item)
  }
}
