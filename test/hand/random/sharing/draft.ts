/** A scene that is being made. It starts with bare layers, and keeps each random change that leaves it valid. */
import { Random } from "../../../proof/wirings/random.ts"
import { change } from "../valid.ts"
import {
  allEntriesOf,
  type Application,
  entriesOf,
  type Entry,
  type Kind,
  type Scene,
  type Spec,
  specsOf,
} from "./model.ts"
import { isValid } from "./valid.ts"

export const entryFor = (spec: Spec): Entry => ({ spec, wrappers: [] })

/** Another layer that provides the service of `spec`. */
export const variantOf = (spec: Spec, label: string): Spec => ({
  name: `${label}(${spec.name})`,
  key: spec.key,
  needs: [],
  seals: [],
})

export class Draft {
  readonly random: Random
  readonly scene: Scene
  /** A spec needs and seals only those before it, so there is no cycle. */
  readonly specs: Array<Spec> = []

  constructor(kind: Kind, seed: number) {
    this.random = new Random(seed)
    this.scene = { kind, applications: [], turns: [], steps: [] }
  }

  one<A>(items: ReadonlyArray<A>): A {
    return this.random.one(items)!
  }

  /** From `least` to `most` results of `make`. */
  several<A>(least: number, most: number, make: (index: number) => A): Array<A> {
    return Array.from({ length: least + this.random.below(most - least + 1) }, (_, index) => make(index))
  }

  /** Each of `items` with a `chance` in a hundred. */
  some<A>(chance: number, items: ReadonlyArray<A>): Array<A> {
    return items.filter(() => this.random.percent(chance))
  }

  attempt<Target extends object>(target: Target, fields: Partial<Target>) {
    const undo = change(target, fields)
    if (!isValid(this.scene)) undo()
  }

  addSpec(): Spec {
    const name = `S${this.specs.length}`
    const spec = { name, key: name, needs: [], seals: [] }
    this.specs.push(spec)
    return spec
  }

  /** Adds an application that lists `specs`. */
  addApplication(specs: ReadonlyArray<Spec>): Application {
    const name = "ABC"[this.scene.applications.length]!
    const application = { name, items: specs.map(entryFor), lifetimes: [] }
    this.scene.applications = [...this.scene.applications, application]
    return application
  }

  earlierThan(spec: Spec) {
    return this.specs.slice(0, this.specs.indexOf(spec))
  }

  /** Has `spec` seal `sealed` over all that it seals already. */
  seal(spec: Spec, sealed: Spec | undefined) {
    if (sealed && !spec.seals.some(({ key }) => key === sealed.key))
      this.attempt(spec, { seals: [...spec.seals, sealed] })
  }

  need(spec: Spec, needed: Spec | undefined) {
    if (needed && !spec.needs.includes(needed)) this.attempt(spec, { needs: [...spec.needs, needed] })
  }

  /** Gives `specs` needs and seals. */
  link(specs: ReadonlyArray<Spec>) {
    for (const spec of this.some(65, specs)) this.seal(spec, this.random.one(this.earlierThan(spec)))
    for (const spec of this.some(25, specs)) this.seal(spec, this.random.one(this.earlierThan(spec)))
    for (const spec of this.some(75, specs)) this.need(spec, this.random.one(this.earlierThan(spec)))
    for (const spec of this.some(25, specs)) this.need(spec, this.random.one(this.earlierThan(spec)))
  }

  /** Chooses the form of each entry, and how each spec starts and is sealed. */
  declare() {
    const entries = this.scene.applications.flatMap(allEntriesOf)
    const chance = this.one([0, 50, 50, 100])
    for (const entry of this.some(chance, entries)) this.attempt(entry, { form: "declared" })
    for (const entry of this.some(chance * 0.4, entries)) this.attempt(entry, { form: "provider" })
    for (const spec of this.some(30, this.specs)) spec.yields = true
    for (const { spec } of this.some(
      30,
      entries.filter(({ form }) => form === "declared"),
    ))
      spec.sealedAsDeclared = true
  }

  /** Moves an item of `application`, so that it may come before a layer that it seals. */
  reorder(application: Application) {
    const moved = this.one(application.items)
    const items = application.items.filter((item) => item !== moved)
    this.random.insert(items, moved)
    this.attempt(application, { items })
  }

  mock(entry: Entry) {
    const way = this.one(["swap", "override"] as const)
    this.attempt(entry, { mock: { way, spec: variantOf(entry.spec, "mock") } })
  }

  wrap(application: Application, entry: Entry) {
    const wrapper = {
      name: `W${entry.wrappers.length}(${entry.spec.name})`,
      needs: [] as ReadonlyArray<Spec>,
    }
    this.attempt(entry, { wrappers: [...entry.wrappers, wrapper] })
    if (this.random.percent(50)) this.attempt(wrapper, { needs: [this.one(specsOf(entriesOf(application)))] })
    if (this.random.percent(50))
      this.attempt(entry, { wrappersAt: this.random.below(application.items.length + 1) - 0.5 })
  }
}
