/** For each service, the indexes of those that it needs. They are all in the tier before its own. */
export type Graph = ReadonlyArray<ReadonlyArray<number>>

export const tierCount = 10

/** Numbers in [0, 1) that are the same on every run. */
export const seeded = (seed: number): (() => number) => {
  let state = seed
  return () => (state = (state * 48271) % 2147483647) / 2147483647
}

/** `size` services in ten tiers, each with up to three needs. */
export const makeGraph = (size: number): Graph => {
  const random = seeded(20261221)
  const width = size / tierCount
  return Array.from({ length: size }, (_, index) => {
    const previous = (Math.floor(index / width) - 1) * width
    const count = previous < 0 ? 0 : 1 + Math.floor(random() * 3)
    return [...new Set(Array.from({ length: count }, () => previous + Math.floor(random() * width)))]
  })
}

/** The items of each tier. */
export const inTiers = <A>(items: ReadonlyArray<A>): Array<Array<A>> => {
  const width = items.length / tierCount
  return Array.from({ length: tierCount }, (_, tier) => items.slice(tier * width, (tier + 1) * width))
}
