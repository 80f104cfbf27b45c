/** Random hand-wired applications as plain data, each with a few layers to swap. */
import { Random } from "../../proof/wirings/random.ts"

/** A layer. Those with a `key` provide that service, and the others are made of `parts`, which come earlier. */
export interface Part {
  readonly name: string
  readonly shape: (typeof leaves)[number] | (typeof ofOne)[number] | (typeof ofTwo)[number] | "failing"
  readonly key: string
  readonly parts: ReadonlyArray<Part>
}

export interface Swap {
  readonly real: Part
  /** If `real` is among its parts, it is a spy. */
  readonly mock: Part
  readonly later: boolean
  readonly piped: boolean
}

export interface Application {
  readonly root: Part
  readonly swaps: ReadonlyArray<Swap>
}

export const keys = ["A", "B", "C", "D", "E"]

const leaves = ["effect", "effect", "slow", "sync", "succeed"] as const
const ofOne = ["fresh", "suspend", "unwrap", "orDie", "tap", "Effect.provide", "Layer.build"] as const
const ofTwo = [
  "provide",
  "provide",
  "provide",
  "provideMerge",
  "provideMerge",
  "merge",
  "flatMap",
  "catch",
] as const

/** `part` and all that it is made of, each once. `partsOf` says what a part is made of. */
export const reachOf = (part: Part, partsOf = (each: Part) => each.parts): Array<Part> => {
  const found = new Set([part])
  for (const each of found) for (const inner of partsOf(each)) found.add(inner)
  return [...found]
}

export const generate = (seed: number): Application => {
  const random = new Random(seed)
  const pick = <A>(items: ReadonlyArray<A>) => random.one(items)!
  const make = (name: string, shape: Part["shape"], ...parts: Array<Part>): Part => ({
    name,
    shape,
    key: pick(keys),
    parts,
  })
  const leaf = (name: string) => make(name, random.percent(3) ? "failing" : pick(leaves))

  const all = Array.from({ length: 2 + random.below(4) }, (_, index) => leaf(`L${index}`))
  for (let count = 2 + random.below(9); count > 0; count--) {
    const name = `L${all.length}`
    const recent = pick(all.slice(-2))
    const two = random.percent(50) ? [recent, pick(all)] : [pick(all), recent]
    all.push(random.percent(30) ? make(name, pick(ofOne), recent) : make(name, pick(ofTwo), ...two))
  }

  const root = all.at(-1)!
  const mockOf = (real: Part): Part => {
    const name = `mock of ${real.name}`
    const earlier = all.slice(0, all.indexOf(real))
    if (random.percent(40)) return leaf(name)
    const inner = earlier.length > 0 && random.percent(50) ? pick(earlier) : real
    if (random.percent(35)) return make(name, pick(ofOne), inner)
    return make(name, pick(ofTwo), leaf(`part of the ${name}`), inner)
  }
  const reals = new Set(Array.from({ length: 1 + random.below(3) }, () => pick(reachOf(root))))
  const swaps = [...reals].map((real) => ({ real, mock: mockOf(real) }))
  // A failure may end a part of the start early, and only running it tells which layers are then used.
  const mayFail = [root, ...swaps.map(({ mock }) => mock)].some((part) =>
    reachOf(part).some(({ shape }) => shape === "failing" || shape === "catch"),
  )
  return {
    root,
    swaps: swaps.map((swap) => ({
      ...swap,
      later: mayFail || random.percent(30),
      piped: random.percent(50),
    })),
  }
}

export const print = ({ root, swaps }: Application): string =>
  [
    ...new Set(
      [root, ...swaps.map(({ mock }) => mock)]
        .flatMap((part) => reachOf(part))
        .map(
          ({ name, shape, key, parts }) =>
            `${name} = ${shape}(${parts.map((part) => part.name).join(", ") || key})`,
        ),
    ),
    `${root.name} with ${swaps.map(({ real }) => real.name).join(" and ")} swapped`,
  ].join("\n")
