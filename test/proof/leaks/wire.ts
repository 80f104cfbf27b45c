/** Turns the parts of a trial into a wiring, and a program that uses all of it. */
import { Effect, type Fiber, Layer, Option, Scope } from "effect"
import { Choice, Lazy, Lifetime, Module, Provider, Reloadable, Wiring, Wrapper } from "effect-wiring"
import { forkDetached, inScope, scopedLayer, tagOf, unwrapLayer } from "../effect.ts"
import type { Part } from "./graph.ts"
import { type Acquire, type Held, never, type Resources } from "./resources.ts"

type Tag = ReturnType<typeof tagOf<never, Held>>
type Task = Effect.Effect<unknown, unknown, Scope.Scope>

/** What a part adds to its list. */
interface Wired {
  /** Entries that are, or may hold, plain layers. */
  readonly inOrder?: Array<Wiring.Entry>
  readonly anywhere?: Array<Wiring.Entry>
  readonly provides?: Array<Tag>
  /** What the program does with it. */
  readonly tasks?: Array<Task>
}

/** What a part finds around it. */
interface Around {
  readonly tags: Array<Tag>
  /** The modules that it may include again. */
  readonly modules: Array<Wiring.Entry>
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
  level(parts: ReadonlyArray<Part>, around: Around = { tags: [], modules: [] }) {
    const { wiring, provides, tasks } = this.list(parts, { ...around, modules: [...around.modules] })
    const use = this.resource("program", "the program", 1)
    const own = Effect.flatMap(Effect.all(provides), (services) => use(heldBy(services)))
    const program: Task = Effect.scoped(Effect.andThen(own, Effect.all(tasks)))
    return { wiring, program }
  }

  private list(parts: ReadonlyArray<Part>, around: Around, inOrder = false) {
    const entries: Array<Wiring.Entry> = []
    const anywhere: Array<[Wiring.Entry, number]> = []
    const provides: Array<Tag> = []
    const tasks: Array<Task> = []
    for (const part of parts) {
      const wired = this.part(part, { ...around, tags: [...around.tags, ...provides] })
      entries.push(...(wired.inOrder ?? []))
      if (inOrder) entries.push(...(wired.anywhere ?? []))
      else wired.anywhere?.forEach((entry, index) => anywhere.push([entry, part.position + index * 7]))
      provides.push(...(wired.provides ?? []))
      tasks.push(...(wired.tasks ?? []))
    }
    for (const [entry, position] of anywhere) entries.splice(position % (entries.length + 1), 0, entry)
    return { wiring: wiringOf(entries), provides, tasks }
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

  private part(part: Part, around: Around): Wired {
    const { kind, pauses, position } = part
    if (kind === "lifetime") return this.lifetime(part, around)
    if (kind === "module") return this.module(part, around)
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
    switch (kind) {
      case "make":
        return { provides, anywhere: [Provider.make(tag, needs, make)] }
      case "plain":
        return { provides, inOrder: [layer] }
      case "fromLayer":
        return { provides, anywhere: [declare(layer)] }
      case "wrapper": {
        const wrapper = Wrapper.make(tag, {}, this.resource(kind, tag.key, pauses))
        return { provides, anywhere: [Provider.make(tag, needs, make), wrapper] }
      }
      case "ambient provider":
        this.ambient.push(tag)
        return { provides, inOrder: [Provider.ambient(Provider.make(tag, needs, make))] }
      case "ambient layer":
        this.ambient.push(tag)
        return { provides, inOrder: [Provider.ambient(scopedLayer(tag, acquire([])))] }
      case "borrower": {
        // A layer that has a listed provider sealed in it.
        const lent = this.tag()
        const lend = this.resource(kind, lent.key, position % 3)
        const provider = Provider.make(lent, needs, (services) => lend(heldBy(services)))
        const holder = Layer.provide(scopedLayer(tag, Effect.flatMap(lent, acquire)), provider)
        const late = unwrapLayer(Effect.as(this.resources.pause(pauses), holder))
        return { provides: [tag, lent], anywhere: [provider, declare(late)] }
      }
    }

    const inside = this.list(
      part.inside.filter((each) => each.kind !== "lifetime"),
      { ...around, modules: [...around.modules] },
    )
    const wiring = wiringOf([inside.wiring, Provider.make(tag, recordOf(inside.provides), make)])
    if (kind === "choice") {
      const choose = () => Effect.as(this.resources.pause(pauses), "only" as const)
      return { provides, inOrder: [Choice.make(tag, needs, choose, { only: wiring })] }
    }
    if (kind === "lazy") {
      const lazy = Lazy.make(tag, wiring)
      const task = Effect.flatMap(lazy, (get) => Effect.all([get, get], { concurrency: 2 }))
      return { inOrder: [lazy.provider], tasks: [this.reach("a lazy part", task)] }
    }
    const reloadable = Reloadable.make(`${tag.key} control`, { wiring, exposes: [] })
    const call = Effect.scoped(Effect.flatMap(tag, this.resource("program", "a call", pauses)))
    const task = Effect.flatMap(reloadable, ({ run, reload }) =>
      Effect.all([run(call), reload], { concurrency: 2 }),
    )
    return { inOrder: [reloadable.provider], tasks: [this.reach("a reload", task)] }
  }

  private module({ inside, position }: Part, around: Around): Wired {
    // In a module a provider waits for the plain layers before it, which may hold a private service that it needs.
    const { wiring, provides, tasks } = this.list(inside, around, true)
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
      // Only a module that shows all has its openers within the program's reach.
      tasks: exposes ? [this.reach("a module with private services", Effect.void)] : tasks,
    }
  }

  private lifetime({ inside, use, pauses }: Part, around: Around): Wired {
    const name = `L${this.names++}`
    const { wiring, program } = this.level(inside, around)
    if (use === "run by key") {
      const key = tagOf<never, number>(`${name} key`)
      const keyed = Lifetime.keyed(name, { wiring, key, idleTimeToLive: "1 hour", capacity: 2 })
      const task = Effect.flatMap(keyed, ({ run, close }) =>
        Effect.andThen(
          Effect.all([run(1, program), run(1, program), run(2, program)], { concurrency: 3 }),
          close(1),
        ),
      )
      return { inOrder: [keyed.provider], tasks: [this.reach(use, task)] }
    }
    const lifetime = Lifetime.make(name, { wiring })
    const task = Effect.flatMap(lifetime, ({ run, open }): Task => {
      if (use === "run") return run({}, program)
      if (use === "run twice at once")
        return Effect.all([run({}, program), run({}, program)], { concurrency: 2 })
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
