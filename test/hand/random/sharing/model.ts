/**
 * A scene is a small random application in which the only question is which instance each layer gets.
 * It is plain data, from which both its hand wiring and its wirings are made.
 */

export const kinds = ["siblings", "private parts", "wrappers", "nested openings", "late builds"] as const
export type Kind = (typeof kinds)[number]

/** Describes one layer. All that refer to one spec use one layer, by reference. */
export interface Spec {
  readonly name: string
  /** The key of its service. A mock or an override has the key of the spec that it stands for. */
  readonly key: string
  /** The services that it reads from its context. Any spec with the same key meets such a need. */
  needs: ReadonlyArray<Spec>
  /** What it has pre-provided with `Layer.provide`. Each is also provided to those before it. */
  seals: ReadonlyArray<Spec>
  /** What its service builds after the start, as the lookup of a `LayerMap`. */
  looksUp?: Spec | undefined
  /** Whether it yields before it acquires, so that others ask for it while it is being built. */
  yields?: true | undefined
  /** Whether a wiring that declares it also seals the declared layer, and not the one before `Provider.fromLayer`. */
  sealedAsDeclared?: true | undefined
}

export interface Wrapper {
  readonly name: string
  needs: ReadonlyArray<Spec>
}

export interface Entry {
  readonly spec: Spec
  /** A plain layer if there is none. A `provider` is the layer rewritten with `Provider.make`. */
  form?: "declared" | "provider" | undefined
  mock?: { readonly way: "swap" | "override"; readonly spec: Spec } | undefined
  /** The first is next to the service. */
  wrappers: ReadonlyArray<Wrapper>
  /** Where the wiring lists the wrappers, if not right after the entry. */
  wrappersAt?: number | undefined
}

export interface PrivatePart {
  readonly way: "Choice" | "Lazy" | "Qualifier"
  readonly name: string
  /** The entry that provides the part's service. */
  readonly main: Entry
  /** The private entries before it. */
  entries: ReadonlyArray<Entry>
}

export interface Lifetime {
  readonly name: string
  /** The services for which each opening gets a new value. */
  given: ReadonlyArray<Spec>
  entries: ReadonlyArray<Entry>
  /** Whether it gathers a collection, which the application gathers too. */
  gathers?: true | undefined
}

/** One call of `Wiring.toLayer`. */
export interface Application {
  readonly name: string
  /** In an order that works by hand. */
  items: ReadonlyArray<Entry | PrivatePart>
  lifetimes: ReadonlyArray<Lifetime>
  roots?: ReadonlyArray<Spec> | undefined
}

export type Action =
  | { readonly way: "run" | "open"; readonly lifetime: Lifetime }
  | { readonly way: "build" | "look up"; readonly spec: Spec }
  | { readonly way: "use"; readonly part: PrivatePart }

/** The program does `action`, takes the steps `inside`, and then releases what the action has built. */
export interface Step {
  readonly action: Action
  inside: ReadonlyArray<Step>
}

export interface Scene {
  readonly kind: Kind
  /** Only a scene of siblings has more than one. */
  applications: ReadonlyArray<Application>
  /** Each starts a sibling, or releases it if it is running. */
  turns: ReadonlyArray<Application>
  steps: ReadonlyArray<Step>
}

export const isEntry = (item: Entry | PrivatePart): item is Entry => "spec" in item

export const entriesOf = ({ items }: Application) => items.filter(isEntry)

export const privatePartsOf = ({ items }: Application) =>
  items.filter((item): item is PrivatePart => !isEntry(item))

export const entriesIn = (part: PrivatePart) => [...part.entries, part.main]

export const specsOf = (entries: ReadonlyArray<Entry>) => entries.map(({ spec }) => spec)

export const entryOf = (application: Application, spec: Spec) =>
  entriesOf(application).find((entry) => entry.spec === spec)

export const keysOf = (specs: ReadonlyArray<Spec>) => specs.map(({ key }) => key)

/** The key under which the application has the service of a private part. */
export const keyOfPart = ({ way, name, main: { spec } }: PrivatePart) =>
  ({ Choice: spec.key, Lazy: `${spec.key}[lazy]`, Qualifier: `${spec.key}[${name}]` })[way]

export const keyOfItem = (item: Entry | PrivatePart) => (isEntry(item) ? item.spec.key : keyOfPart(item))

/** `starts`, and all that `next` leads to from them. */
export const closureOf = <A>(starts: ReadonlyArray<A>, next: (item: A) => ReadonlyArray<A>) => {
  const found = new Set(starts)
  for (const item of found) for (const other of next(item)) found.add(other)
  return [...found]
}

const insideOf = ({ seals, looksUp }: Spec) => (looksUp ? [...seals, looksUp] : seals)

/** `specs`, and all that they seal or look up at any depth. */
export const reachOf = (specs: ReadonlyArray<Spec>) => closureOf(specs, insideOf)

/** `specs`, and all that they need, seal or look up at any depth. */
export const sourcesOf = (specs: ReadonlyArray<Spec>) =>
  closureOf(specs, (spec) => [...spec.needs, ...insideOf(spec)])

const notIn = (specs: ReadonlyArray<Spec>, provided: ReadonlyArray<Spec>) =>
  specs.filter(({ key }) => !keysOf(provided).includes(key))

/** What the type of the spec's layer would say that it needs. */
export const openNeedsOf = ({ needs, seals, looksUp }: Spec): Array<Spec> => {
  let open = [...needs, ...(looksUp ? openNeedsOf(looksUp) : [])]
  for (const sealed of seals) open = [...notIn(open, [sealed]), ...openNeedsOf(sealed)]
  return [...new Set(open)]
}

/** What `specs` need from outside, if each is provided to those after it. */
export const openNeedsOfAll = (specs: ReadonlyArray<Spec>) =>
  specs.flatMap((spec, index) => notIn(openNeedsOf(spec), specs.slice(0, index)))

export const wrapperNeedsOf = (entry: Entry | undefined) =>
  entry?.wrappers.flatMap(({ needs }) => needs) ?? []

/** The wrappers of `entry` that apply where `host` seals it. What a wrapper needs cannot have that wrapper. */
export const wrappersFor = ({ wrappers }: Entry, host: Spec | undefined) => {
  const first = wrappers.findIndex(({ needs }) => sourcesOf(needs).includes(host!))
  return first < 0 ? wrappers : wrappers.slice(0, first)
}

/** The services that a lifetime has for itself. */
export const ownSpecsOf = ({ given, entries }: Lifetime) => [...given, ...specsOf(entries)]

/** Those of `specs` whose services the application provides too. */
export const overridesIn = (specs: ReadonlyArray<Spec>, application: Application) =>
  specs.filter(({ key }) => entriesOf(application).some(({ spec }) => spec.key === key))

/** The services that the program gets from the application's entries. */
export const shownBy = (application: Application) => application.roots ?? specsOf(entriesOf(application))

/** Whether the application shares no sealed layer with the outside. */
export const isIsolated = (application: Application) =>
  application.roots !== undefined || entriesOf(application).some(({ mock }) => mock)

export const stepsIn = (scene: Scene) => closureOf(scene.steps, ({ inside }) => inside)

/** Every entry that is listed anywhere in `application`. */
export const allEntriesOf = (application: Application) => [
  ...entriesOf(application),
  ...privatePartsOf(application).flatMap(entriesIn),
  ...application.lifetimes.flatMap(({ entries }) => entries),
]

export const allSpecsOf = (scene: Scene) =>
  reachOf([
    ...specsOf(scene.applications.flatMap(allEntriesOf)),
    ...stepsIn(scene).flatMap(({ action }) => (action.way === "build" ? [action.spec] : [])),
  ])

/** With roots only what they need is started, unless they need a plain layer, which may need anything. */
export const startedIn = (application: Application) => {
  if (!application.roots) return application.items
  const needed = closureOf(application.roots, (spec) => {
    const entry = entryOf(application, spec)!
    return [...openNeedsOf(entry.mock?.spec ?? spec), ...wrapperNeedsOf(entry)]
  })
  const entries = entriesOf(application).filter(({ spec }) => needed.includes(spec))
  return entries.every(({ form }) => form) ? entries : application.items
}

/** The specs that an entry or a private part lists. */
export const specsIn = (item: Entry | PrivatePart) => (isEntry(item) ? [item.spec] : specsOf(entriesIn(item)))
