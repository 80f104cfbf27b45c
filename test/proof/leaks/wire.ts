/** Turns the parts of a trial into a wiring, and a program that uses all of it. */
import { Effect, type Fiber, Layer, Option, Scope } from "effect"
import { Choice, Lazy, Lifetime, Module, Provider, Reloadable, Wiring, Wrapper } from "effect-wiring"
import { never } from "../../support/run.ts"
import { atOnce, forkDetached, inScope, scopedLayer, tagOf, unwrapLayer } from "../effect.ts"
import { Crowd } from "./crowd.ts"
import type { Part, Sibling } from "./graph.ts"
import { type Acquire, type Held, inProgram, type Resources } from "./resources.ts"

type Tag = ReturnType<typeof tagOf<never, Held>>
type Task = Effect.Effect<unknown, unknown, Scope.Scope>

/** A layer that later parts may seal. */
export interface Sealable {
  readonly tag: Tag
  readonly layer: Layer.Layer<never, string>
  readonly needs: ReadonlyArray<Tag>
  readonly isListed: boolean
  /** The lifetimes and private parts that its own entry is in. */
  readonly within: Around["within"]
}

/** What a part adds to its list. */
interface Wired {
  /** Entries that are, or may hold, plain layers. */
  readonly inOrder?: Array<Wiring.Entry>
  readonly anywhere?: Array<Wiring.Entry>
  readonly provides?: Array<Tag>
  readonly layers?: Array<Sealable>
  /** What the program does with it. */
  readonly tasks?: Array<Task>
}

/** What a part finds around it. */
interface Around {
  readonly tags: Array<Tag>
  /** The modules that it may include again. */
  readonly modules: Array<Wiring.Entry>
  readonly layers: Array<Sealable>
  /** The lifetimes and private parts that it is in, outermost first. */
  readonly within: ReadonlyArray<Part["kind"]>
}

// A graph that is made at run time has no types to check.
const wiringOf = (entries: Array<Wiring.Entry>) => Wiring.make(...entries) as unknown as Wiring.Wiring<[]>

const heldBy = (services: object): Held => [...new Set(Object.values<Held>({ ...services }).flat())]
const recordOf = (tags: Array<Tag>) => Object.fromEntries(tags.map((tag) => [tag.key, tag]))

export class Wirer {
  /** The features and uses that the program has reached. */
  readonly reached = new Set<string>()
  /** Outlives the application. */
  readonly outerScope = Effect.runSync(Scope.make())
  readonly background: Array<Fiber.Fiber<unknown, unknown>> = []
  private readonly resources: Resources
  private readonly ambient: Array<Tag> = []
  private readonly withoutPlain = new Set<Tag>()
  private names = 0

  constructor(resources: Resources) {
    this.resources = resources
  }

  /** The wiring of `parts`, and a program that uses them all. */
  level(parts: ReadonlyArray<Part>, around: Around = { tags: [], modules: [], layers: [], within: [] }) {
    const { wiring, provides, layers, tasks } = this.list(parts, { ...around, modules: [...around.modules] })
    const use = this.resource("program", "the program", 1)
    const own = Effect.flatMap(Effect.map(Effect.all(provides), heldBy), (held) =>
      Effect.tap(use(held), ([user]) => this.resources.use("a service of the program", held, user)),
    )
    const program: Task = Effect.scoped(Effect.flatMap(own, ([held]) => inProgram(held!, Effect.all(tasks))))
    return { wiring, program, layers }
  }

  /** A wiring that provides `tag` on top of one of the unlisted `layers`, and provides that layer's needs itself. */
  sibling({ pick, pauses }: Sibling, layers: ReadonlyArray<Sealable>) {
    const unlisted = layers.filter(({ isListed }) => !isListed)
    const shared = unlisted[pick % unlisted.length]!
    const needs = [...new Set(shared.needs)].map((need) => {
      const acquire = this.resources.make("sibling", `a sibling's ${need.key}`, pauses)
      return Provider.make(need, {}, () => acquire([]))
    })
    const tag = this.tag()
    const acquire = this.resources.make("sibling", tag.key, pauses)
    const { inOrder = [], anywhere = [] } = this.sealer(shared, tag, acquire, pick % 3 === 0)
    return { wiring: wiringOf([...needs, ...inOrder, ...anywhere]), tag, shared: shared.tag.key }
  }

  private list(parts: ReadonlyArray<Part>, around: Around, inOrder = false) {
    const entries: Array<Wiring.Entry> = []
    const anywhere: Array<[Wiring.Entry, number]> = []
    const provides: Array<Tag> = []
    const layers: Array<Sealable> = []
    const tasks: Array<Task> = []
    for (const part of parts) {
      const before = { tags: [...around.tags, ...provides], layers: [...around.layers, ...layers] }
      const wired = this.part(part, { ...around, ...before })
      entries.push(...(wired.inOrder ?? []))
      if (inOrder) entries.push(...(wired.anywhere ?? []))
      else wired.anywhere?.forEach((entry, index) => anywhere.push([entry, part.position + index * 7]))
      provides.push(...(wired.provides ?? []))
      layers.push(...(wired.layers ?? []))
      tasks.push(...(wired.tasks ?? []))
    }
    for (const [entry, position] of anywhere) entries.splice(position % (entries.length + 1), 0, entry)
    return { wiring: wiringOf(entries), provides, layers, tasks }
  }

  private tag(): Tag {
    return tagOf(`S${this.names++}`)
  }

  /** A resource that also holds every ambient service that it can see. */
  private resource(kind: string, service: string, pauses: number): Acquire {
    const acquire = this.resources.make(kind, service, pauses)
    return (holds) =>
      Effect.flatMap(Effect.forEach(this.ambient, Effect.serviceOption), (seen) =>
        acquire(heldBy([holds, ...seen.flatMap(Option.toArray)])),
      )
  }

  private reach(what: string, task: Effect.Effect<unknown, unknown, unknown>): Task {
    return Effect.andThen(
      Effect.sync(() => this.reached.add(what)),
      task as Task,
    )
  }

  /** The part's crowd of callers, or the program's `own` use if it has none. */
  private crowdOr(own: Task, { callers }: Part, name: string, call: Task, wait: Task): Task {
    return callers.length > 0 ? new Crowd(name, this.resources, this).run(callers, call, wait) : own
  }

  /** An entry that provides `tag`, and has `sealed` sealed in it. */
  private sealer(sealed: Sealable, tag: Tag, acquire: Acquire, isDeclared: boolean): Wired {
    this.resources.sealed.add(sealed.tag.key)
    const layer = Layer.provide(scopedLayer(tag, Effect.flatMap(sealed.tag, acquire)), sealed.layer)
    if (!isDeclared) return { provides: [tag], inOrder: [layer] }
    return {
      provides: [tag],
      anywhere: [Provider.fromLayer(layer, { provides: [tag], needs: sealed.needs as [] })],
    }
  }

  /** Seals one of the layers that come before it, if there is one. */
  private sealerOfEarlier({ kind, pauses, position }: Part, { layers, within }: Around): Wired {
    const sealed = layers[position % layers.length]
    if (!sealed) return {}
    const place = within.length > sealed.within.length ? within.at(-1) : "layer"
    const situation = `a ${place} that seals a ${sealed.isListed ? "listed" : "shared"} layer`
    const tag = this.tag()
    const acquire = this.resource(kind, tag.key, pauses)
    const noted: Acquire = (holds) => {
      this.reached.add(situation)
      return acquire(holds)
    }
    return this.sealer(sealed, tag, noted, position % 3 === 0)
  }

  private part(part: Part, around: Around): Wired {
    const { kind, pauses, position } = part
    if (kind === "lifetime") return this.lifetime(part, around)
    if (kind === "module") return this.module(part, around)
    if (kind === "sealer") return this.sealerOfEarlier(part, around)
    if (kind === "module again") {
      const module = around.modules[position % around.modules.length]
      return module ? { inOrder: [module], tasks: [this.reach("a shared module", Effect.void)] } : {}
    }
    // An ambient provider holds back the providers that a plain layer which it waits for might need.
    const tags = around.tags.filter((each) => kind !== "ambient provider" || this.withoutPlain.has(each))
    const picked = tags.length === 0 ? [] : part.needs.map((pick) => tags[pick % tags.length]!)
    const needs = recordOf(picked)
    const tag = this.tag()
    const provides = [tag]
    if (
      /^(sync|make|fromLayer|wrapper|ambient)/.test(kind) &&
      picked.every((each) => this.withoutPlain.has(each))
    )
      this.withoutPlain.add(tag)
    if (kind === "sync") return { provides, anywhere: [Provider.sync(tag, needs, heldBy)] }

    const acquire = this.resource(kind, tag.key, pauses)
    const make = (services: object) => acquire(heldBy(services))
    const layer = scopedLayer(tag, Effect.flatMap(Effect.all(needs), make))
    const declare = (self: typeof layer) => Provider.fromLayer(self, { provides: [tag], needs: picked as [] })
    const provider = Provider.make(tag, needs, make)
    const sealable = (self: typeof layer, isListed = true) => ({
      tag,
      layer: self,
      needs: picked,
      isListed,
      within: around.within,
    })
    switch (kind) {
      case "make":
        return { provides, layers: [sealable(provider)], anywhere: [provider] }
      case "plain":
        return { provides, layers: [sealable(layer)], inOrder: [layer] }
      case "fromLayer":
        return { provides, layers: [sealable(layer)], anywhere: [declare(layer)] }
      case "sharer": {
        const shared = sealable(layer, false)
        const own = this.tag()
        const sealer = this.sealer(shared, own, this.resource(kind, own.key, pauses), position % 2 === 0)
        return { ...sealer, layers: [shared] }
      }
      case "wrapper": {
        const wrapper = Wrapper.make(tag, {}, this.resource(kind, tag.key, pauses))
        return { provides, layers: [sealable(provider)], anywhere: [provider, wrapper] }
      }
      case "ambient provider":
        this.ambient.push(tag)
        return { provides, inOrder: [Provider.ambient(provider)] }
      case "ambient layer":
        this.ambient.push(tag)
        return { provides, inOrder: [Provider.ambient(scopedLayer(tag, acquire([])))] }
      case "borrower": {
        // A layer that has a listed provider sealed in it.
        const lent = this.tag()
        const lend = this.resource(kind, lent.key, position % 3)
        const lender = Provider.make(lent, needs, (services) => lend(heldBy(services)))
        const holder = Layer.provide(scopedLayer(tag, Effect.flatMap(lent, acquire)), lender)
        const late = unwrapLayer(Effect.as(this.resources.pause(pauses), holder))
        return { provides: [tag, lent], anywhere: [lender, declare(late)] }
      }
    }

    const inside = this.list(
      part.inside.filter((each) => each.kind !== "lifetime"),
      { ...around, modules: [...around.modules], within: [...around.within, kind] },
    )
    const wiring = wiringOf([inside.wiring, Provider.make(tag, recordOf(inside.provides), make)])
    if (kind === "choice") {
      const choose = () => Effect.as(this.resources.pause(pauses), "only" as const)
      return { provides, inOrder: [Choice.make(tag, needs, choose, { only: wiring })] }
    }
    if (kind === "lazy") {
      const lazy = Lazy.make(tag, wiring)
      const task = Effect.flatMap(lazy, (get) =>
        this.crowdOr(atOnce([get, get]), part, "a lazy part", get, get),
      )
      return { inOrder: [lazy.provider], tasks: [this.reach("a lazy part", task)] }
    }
    const reloadable = Reloadable.make(`${tag.key} control`, { wiring, exposes: [] })
    const call = Effect.scoped(Effect.flatMap(tag, this.resource("program", "a call", pauses)))
    const task = Effect.flatMap(reloadable, ({ run, reload }) => {
      const both = atOnce([run(call), reload])
      return this.crowdOr(both, part, "a reload", both, reload)
    })
    return { inOrder: [reloadable.provider], tasks: [this.reach("a reload", task)] }
  }

  private module({ inside, position }: Part, around: Around): Wired {
    // In a module a provider waits for the plain layers before it, which may hold a private service that it needs.
    const { wiring, provides, layers, tasks } = this.list(inside, around, true)
    const name = `M${this.names++}`
    const exposes =
      position % 3 === 0 ? undefined : provides.filter((_, index) => (position + index) % 2 === 0)
    const module = exposes
      ? Module.make(name, { wiring, exposes: exposes as [] })
      : Module.make(name, { wiring })
    around.modules.push(module)
    return {
      inOrder: [module],
      provides: exposes ?? provides,
      layers: exposes ? [] : layers,
      // Only a module that shows all has its openers within the program's reach.
      tasks: exposes ? [this.reach("a module with private services", Effect.void)] : tasks,
    }
  }

  private lifetime(part: Part, around: Around): Wired {
    const { inside, use, pauses, position } = part
    const name = `L${this.names++}`
    const { wiring, program } = this.level(inside, { ...around, within: [...around.within, "lifetime"] })
    if (use === "run by key") {
      const key = tagOf<never, number>(`${name} key`)
      const idleTimeToLive = [0, 2000, 3_600_000][position % 3]!
      const keyed = Lifetime.keyed(name, { wiring, key, idleTimeToLive, capacity: 2 })
      const task = Effect.flatMap(keyed, ({ run, close }) => {
        const own = atOnce([run(1, program), run(1, program), run(2, program)])
        return Effect.andThen(
          this.crowdOr(own, part, "a key", run(1, program), run(1, Effect.void)),
          close(1),
        )
      })
      return { inOrder: [keyed.provider], tasks: [this.reach(use, task)] }
    }
    const lifetime = Lifetime.make(name, { wiring })
    const task = Effect.flatMap(lifetime, ({ run, open }): Task => {
      if (use === "run") return run({}, program)
      if (use === "run twice at once") return atOnce([run({}, program), run({}, program)])
      if (use === "open") return Effect.flatMap(open({}), (context) => Effect.provide(program, context))
      if (use === "leave open") return inScope(open({}), this.outerScope)
      return forkDetached(run({}, Effect.andThen(program, never))).pipe(
        Effect.map((fiber) => this.background.push(fiber)),
        Effect.andThen(this.resources.pause(pauses * 3)),
      )
    })
    return { inOrder: [lifetime.provider], tasks: [this.reach(use, task)] }
  }
}
