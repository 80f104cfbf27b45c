/** Writes a random hand-wired application. Its layers tell a probe what they see. */
import { Random } from "../../proof/wirings/random.ts"
import { service, type Version } from "../workspace.ts"

interface Made {
  readonly code: string
  readonly isPipe?: boolean
  readonly provides: ReadonlyArray<string>
  readonly needs: ReadonlyArray<string>
}

export interface Application {
  /** By their names in one folder. `main.ts#AppLive` is the layer to adopt. */
  readonly files: Record<string, string>
  readonly tasks: ReadonlyArray<string>
}

const union = (lists: ReadonlyArray<ReadonlyArray<string>>) => [...new Set(lists.flat())]

export const generate = (effect: Version, seed: number): Application => {
  const random = new Random(seed)
  const scoped = effect === 4 ? "effect" : "scoped"
  const services: Array<string> = []
  const tasks: Array<string> = []
  const variables: Array<Made & { readonly line: string }> = []
  /** Half of the applications have no overlaps and no settings deep inside, as most real ones have none. */
  const oddity = random.percent(50) ? 0 : 15
  const sealing = random.one([0, 30, 90])!
  let count = 0

  const body = (name: string, needs: ReadonlyArray<string>, optional?: string) => {
    const reads = [
      ...needs.map((need) => `yield* ${need}`),
      ...(optional ? [`yield* Effect.serviceOption(${optional})`] : []),
    ]
    return `Effect.gen(function* () { return yield* resource("${name}", [${reads.join(", ")}]) })`
  }
  const task = (): Made => {
    const [name, needs] = [`t${count++}`, random.some(services, 2)]
    tasks.push(name)
    return { code: `Layer.${scoped}Discard(${body(name, needs)})`, provides: [], needs }
  }
  const setting = (): Made => {
    const value = `"v${count++}"`
    const codes =
      effect === 4
        ? [`ConfigProvider.layer(config(${value}))`, `Layer.succeed(Mark, ${value})`]
        : [`Layer.setConfigProvider(config(${value}))`, `Layer.locallyScoped(Mark, ${value})`]
    return { code: random.one(codes)!, provides: [], needs: [] }
  }
  const provider = (): Made => {
    const [name, needs] = [`p${count++}`, random.some(services, 3)]
    const again = random.percent(oddity) ? random.one(services) : undefined
    const made = body(name, needs, random.percent(oddity / 2) ? random.one(services) : undefined)
    if (again && random.percent(50))
      return { code: `Layer.${scoped}(${again}, ${made})`, provides: [again], needs }
    const tag = `S${services.length}`
    services.push(tag)
    if (!again) return { code: `Layer.${scoped}(${tag}, ${made})`, provides: [tag], needs }
    const both = `Effect.map(${made}, (name) => Context.make(${tag}, name).pipe(Context.add(${again}, name)))`
    return { code: `Layer.${scoped}Context(${both})`, provides: [tag, again], needs }
  }

  const merged = (parts: ReadonlyArray<Made>): Made => {
    const codes = parts.map(({ code }) => code)
    const forms = [`Layer.mergeAll(${codes.join(", ")})`]
    if (parts.length === 2)
      forms.push(`Layer.merge(${codes.join(", ")})`, `${codes[0]}.pipe(Layer.merge(${codes[1]}))`)
    return {
      code: parts.length === 1 ? codes[0]! : random.one(forms)!,
      provides: union(parts.map(({ provides }) => provides)),
      needs: union(parts.map(({ needs }) => needs)),
    }
  }
  const provided = (self: Made, those: ReadonlyArray<Made>, kind: string): Made => {
    const all = merged(those)
    const isArray = kind === "provide" && random.percent(40)
    const that = isArray ? `[${those.map(({ code }) => code).join(", ")}]` : all.code
    const step = `Layer.${kind}(${that})`
    const goesOn = self.isPipe && random.percent(80)
    const isPipe = goesOn || random.percent(70)
    const opening = goesOn
      ? `${self.code.slice(0, -1)}, `
      : random.one([`${self.code}.pipe(`, `pipe(${self.code}, `])
    return {
      code: isPipe ? `${opening}${step})` : `Layer.${kind}(${self.code}, ${that})`,
      isPipe,
      provides: kind === "provide" ? self.provides : union([self.provides, all.provides]),
      needs: union([self.needs.filter((need) => !all.provides.includes(need)), all.needs]),
    }
  }
  const kind = () => (random.percent(50) ? "provide" : "provideMerge")
  const supplierOf = (need: string) => {
    const all = variables.filter(({ provides }) => provides.includes(need))
    return random.percent(2 * oddity + 10) ? random.one(all) : all[0]
  }
  /** Suppliers for the latest of `needs`, which need none of each other's services. */
  const suppliersOf = (needs: ReadonlyArray<string>) => {
    const found: Array<Made> = []
    for (const need of services.filter((each) => needs.includes(each)).reverse()) {
      const supplier = supplierOf(need)
      if (found.some((each) => each.needs.includes(need))) break
      if (supplier && !found.includes(supplier)) found.push(supplier)
    }
    return found
  }
  const wrapped = (made: Made): Made => {
    const forms = [
      `Layer.orDie(${made.code})`,
      `Layer.unwrap${effect === 4 ? "" : "Effect"}(Effect.succeed(${made.code}))`,
      ...(oddity > 0 ? [`Layer.fresh(${made.code})`] : []),
    ]
    return { ...made, code: random.one(forms)!, isPipe: false }
  }
  const named = (made: Made): Made => {
    const name = `L${variables.length}`
    variables.push({ ...made, code: name, isPipe: false, line: `const ${name} = ${made.code}` })
    return variables.at(-1)!
  }

  /** The latest variable, and a few others. */
  const sideBySide = (most: number) =>
    merged([variables.at(-1)!, ...random.some(variables.slice(0, -1), most)])

  for (let left = 4 + random.below(10); left > 0; left--) {
    let made = random.percent(20) ? task() : provider()
    const isSealed = random.percent(sealing)
    if (isSealed && random.percent(30)) made = named(made)
    for (let step = 0; isSealed && step < 3; step++) {
      const those = suppliersOf(made.needs)
      if (random.percent(oddity)) those.push(random.one([setting, task])!())
      if (those.length > 0) made = provided(made, those, random.percent(80) ? "provide" : "provideMerge")
    }
    named(random.percent(8) ? wrapped(made) : made)
    if (random.percent(20)) named(sideBySide(2))
  }
  let root = named(sideBySide(6))
  for (let step = 0; step < 4 || (step < 14 && root.needs.length > 0 && random.percent(95)); step++) {
    const extra = random.percent(25) ? random.one([setting, setting, task, provider])!() : undefined
    const those = extra ? [random.percent(50) ? named(extra) : extra] : suppliersOf(root.needs)
    if (those.length > 0) root = provided(root, those, kind())
  }
  if (variables.some((each) => each === root)) root = merged([root, variables[0]!])

  const beside = random.percent(20)
    ? random.one(variables.filter(({ needs }) => needs.length === 0))
    : undefined
  const split = random.below(variables.length)
  const far = variables.slice(0, split).map(({ code }) => code)
  const near = variables.slice(split).map(({ line }) => (random.percent(30) ? `export ${line}` : line))
  const head = `import { ConfigProvider, Context, Effect, Layer, pipe } from "effect"
import { config, Mark, resource } from "../probe.ts"
`
  const tagsIn = (code: string) =>
    `import { ${services.filter((name) => new RegExp(`\\b${name}\\b`).test(code)).join(", ")} } from "./services.ts"\n`
  const tags = tagsIn(services.join())
  const main = [
    ...near,
    `export const AppLive = ${root.code}`,
    `export const Outer = ${beside ? `Layer.provide(AppLive, Layer.provide(Layer.empty, ${beside.code}))` : "AppLive"}`,
  ].join("\n")
  const wanted = far.filter((name) => new RegExp(`\\b${name}\\b`).test(main))
  const others = variables
    .slice(0, split)
    .map(({ code, line }) => (wanted.includes(code) || random.percent(70) ? `export ${line}` : line))
  const outside = root.needs.map((need) => `.pipe(Context.add(${need}, "outside"))`).join("")
  return {
    tasks,
    files: {
      "services.ts": `import { Context } from "effect"\n${services.map((name) => service(effect, name)).join("\n")}\n`,
      "layers.ts": `${head}${tags}${others.join("\n")}\nexport {}\n`,
      "main.ts": `${head}${tagsIn(main)}import { ${wanted.join(", ")} } from "./layers.ts"\n${main}\n`,
      "run.ts": `import { Context, Effect } from "effect"
import { settings, state } from "../probe.ts"
import { Outer } from "./main.ts"
${tags}
const program = Effect.gen(function* () {
  const { ${effect === 4 ? "mapUnsafe" : "unsafeMap"}: map } = yield* Effect.context<never>()
  const services = ${JSON.stringify(services)}.map((key) => map.get(key))
  state.events.push(\`start program: \${JSON.stringify(services)}, \${yield* settings}\`)
})

export const run = async (slow: string) => {
  Object.assign(state, { events: [], slow })
  await Effect.runPromise(program.pipe(Effect.provide(Outer), Effect.provide(Context.empty()${outside})))
  return state.events
}
`,
    },
  }
}
