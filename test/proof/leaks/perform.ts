/** Wires the graph of a trial, runs a program on it with the mishaps injected, and audits the resources. */
import { Context, Effect, Exit, Fiber, Layer, Scheduler, Scope } from "effect"
import { Choice, Lifetime, Provider, Wiring, Wrapper } from "effect-wiring"
import type { Injection, Part, Trial } from "./graph.ts"
import { Ledger, type Resource } from "./ledger.ts"

/** Every service is the list of the resources that it depends on. */
type Held = ReadonlyArray<Resource>
type Tag = Context.Service<never, Held>
type Task = Effect.Effect<unknown, unknown, Scope.Scope>

// A graph that is made at run time has no types to check.
const wiringOf = (entries: Array<Wiring.Entry>) => Wiring.make(...entries) as unknown as Wiring.Wiring<[]>

const pause = (turns: number): Effect.Effect<void> =>
  turns === 0 ? Effect.void : Effect.andThen(Effect.yieldNow, () => pause(turns - 1))

const heldBy = (services: object): Held => [...new Set(Object.values<Held>({ ...services }).flat())]

class Performance {
  readonly ledger = new Ledger()
  /** The injections that were reached, each with the kind of the part that it struck. */
  readonly struck: Array<Injection & { kind: string }> = []
  readonly usesBegun = new Set<Part["use"]>()
  /** Outlives the application. */
  readonly outerScope = Scope.makeUnsafe()
  readonly background: Array<Fiber.Fiber<unknown, unknown>> = []
  caller: Fiber.Fiber<unknown, unknown> | undefined
  private readonly trial: Trial
  private targets = 0
  private tags = 0

  constructor(trial: Trial) {
    this.trial = trial
  }

  private mishap(target: number, kind: string, place: Injection["place"]): Effect.Effect<void, string> {
    return Effect.suspend(() => {
      const injection = this.trial.injections.find(
        (each) => each.target % this.targets === target && each.place === place,
      )
      if (!injection) return Effect.void
      this.struck.push({ ...injection, kind })
      if (injection.mishap === "failure") return Effect.fail("injected")
      if (injection.mishap === "defect") return Effect.die("injected")
      if (injection.mishap === "throw") throw new Error("injected")
      if (injection.mishap === "own interruption") return Effect.interrupt
      this.caller!.interruptUnsafe()
      // Where it can be interrupted it hangs, so that the run ends only if the interruption reaches it.
      return place === "before acquiring" || place === "after acquiring" ? Effect.never : Effect.void
    })
  }

  /** Acquires a resource that is made from `holds`, for as long as the scope lasts. */
  private resource(kind: string, pauses: number) {
    const target = this.targets++
    const at = (place: Injection["place"]) => Effect.andThen(pause(pauses), this.mishap(target, kind, place))
    return (holds: Held): Effect.Effect<Held, string, Scope.Scope> => {
      const acquire = Effect.map(at("while acquiring"), () => this.ledger.acquire(`${kind} ${target}`, holds))
      const release = (resource: Resource) =>
        Effect.sync(() => this.ledger.beginRelease(resource)).pipe(
          Effect.andThen(Effect.orDie(at("while releasing"))),
          Effect.ensuring(Effect.sync(() => (resource.state = "closed"))),
        )
      return at("before acquiring").pipe(
        Effect.andThen(Effect.acquireRelease(acquire, release)),
        Effect.tap(at("after acquiring")),
        Effect.map((resource) => [resource, ...holds]),
      )
    }
  }

  /** The wiring of `parts`, the tags that it provides, and a program that uses them all. */
  level(
    parts: ReadonlyArray<Part>,
    outer: Array<Tag>,
  ): { wiring: Wiring.Wiring<[]>; own: Array<Tag>; program: Task } {
    const own: Array<Tag> = []
    const inOrder: Array<Wiring.Entry> = []
    const anywhere: Array<[Wiring.Entry, number]> = []
    const tasks: Array<Task> = []
    for (const part of parts) {
      const visible = [...outer, ...own]
      const picked = visible.length === 0 ? [] : part.needs.map((pick) => visible[pick % visible.length]!)
      const needs = Object.fromEntries(picked.map((each) => [each.key, each]))
      if (part.kind === "lifetime") {
        const { provider, task } = this.lifetime(part, visible)
        inOrder.push(provider)
        tasks.push(task)
        continue
      }
      const tag: Tag = Context.Service(`service ${this.tags++}`)
      own.push(tag)
      if (part.kind === "sync") {
        anywhere.push([Provider.sync(tag, needs, heldBy), part.position])
        continue
      }
      const acquire = this.resource(part.kind, part.pauses)
      const make = (services: object) => acquire(heldBy(services))
      const layer = Layer.effect(tag, Effect.flatMap(Effect.all(needs), make))
      if (part.kind === "plain") {
        inOrder.push(layer)
      } else if (part.kind === "fromLayer") {
        anywhere.push([Provider.fromLayer(layer, { provides: [tag], needs: picked as [] }), part.position])
      } else if (part.kind === "borrower") {
        // A layer that has a listed provider pre-provided.
        const lent: Tag = Context.Service(`service ${this.tags++}`)
        const lend = this.resource(part.kind, part.position % 3)
        const provider = Provider.make(lent, needs, (services) => lend(heldBy(services)))
        const holder = Layer.provide(Layer.effect(tag, Effect.flatMap(lent, acquire)), provider)
        const late = Layer.unwrap(Effect.as(pause(part.pauses), holder))
        own.push(lent)
        anywhere.push(
          [provider, part.position],
          [Provider.fromLayer(late, { provides: [tag], needs: picked as [] }), part.position % 7],
        )
      } else if (part.kind === "choice") {
        const inside = this.level(
          part.inside.filter(({ kind }) => kind !== "lifetime"),
          visible,
        )
        const only = wiringOf([inside.wiring, Provider.make(tag, { ...inside.own } as {}, make)])
        inOrder.push(Choice.make(tag, needs, () => Effect.as(pause(part.pauses), "only"), { only }))
      } else {
        anywhere.push([Provider.make(tag, needs, make), part.position])
      }
      if (part.kind === "wrapper") {
        const wrap = this.resource(part.kind, part.pauses)
        anywhere.push([Wrapper.make(tag, {}, wrap), part.position + 1])
      }
    }
    for (const [entry, position] of anywhere) inOrder.splice(position % (inOrder.length + 1), 0, entry)
    const use = this.resource("program", 1)
    const program = Effect.flatMap(Effect.all(own), (services) => use(heldBy(services)))
    return {
      wiring: wiringOf(inOrder),
      own,
      program: Effect.scoped(Effect.andThen(program, Effect.all(tasks))),
    }
  }

  private lifetime(
    { inside, use, pauses }: Part,
    visible: Array<Tag>,
  ): { provider: Wiring.Entry; task: Task } {
    const name = `lifetime ${this.tags++}`
    const { wiring, program } = this.level(inside, visible)
    const begin = Effect.sync(() => this.usesBegun.add(use))
    if (use === "run by key") {
      const key = Context.Service<never, number>(`${name} key`)
      const keyed = Lifetime.keyed(name, { wiring, key, idleTimeToLive: "1 hour", capacity: 2 })
      const task = keyed.use(({ run, close }) =>
        Effect.andThen(
          Effect.all([run(1, program), run(1, program), run(2, program)], { concurrency: 3 }),
          close(1),
        ),
      )
      return { provider: keyed.provider, task: Effect.andThen(begin, task as Task) }
    }
    const lifetime = Lifetime.make(name, { wiring })
    const task = lifetime.use(({ run, open }): Task => {
      if (use === "run") return run({}, program)
      if (use === "run twice at once")
        return Effect.all([run({}, program), run({}, program)], { concurrency: 2 })
      if (use === "open")
        return Effect.flatMap(open({}), (context) => Effect.provideContext(program, context))
      if (use === "leave open") return Scope.provide(open({}), this.outerScope)
      return Effect.forkDetach(run({}, Effect.andThen(program, Effect.never))).pipe(
        Effect.map((fiber) => this.background.push(fiber)),
        Effect.andThen(pause(pauses * 3)),
      )
    })
    return { provider: lifetime.provider, task: Effect.andThen(begin, task as Task) }
  }
}

export const perform = async (trial: Trial) => {
  const performance = new Performance(trial)
  const { ledger, struck, usesBegun, outerScope, background } = performance
  const { wiring, program } = performance.level(trial.parts, [])
  let atExit: Array<string> = []
  const caller = Effect.runFork(
    Effect.withFiber((fiber) => {
      performance.caller = fiber
      return Effect.provide(Effect.scoped(program), Wiring.toLayer(wiring))
    }).pipe(
      Effect.onExit(() => Effect.sync(() => void (atExit = ledger.audit()))),
      Effect.provideService(Scheduler.MaxOpsBeforeYield, trial.operations),
    ),
  )
  if (trial.interruptAfter !== undefined)
    await Effect.runPromise(Effect.andThen(pause(trial.interruptAfter), Fiber.interrupt(caller)))
  const exit = await Effect.runPromise(Fiber.await(caller))

  // What outlives the application must find nothing left to do.
  await Effect.runPromiseExit(Effect.andThen(Fiber.awaitAll(background), Scope.close(outerScope, Exit.void)))
  const breaches = [...new Set([...atExit, ...ledger.audit()])]
  return { breaches, exit, struck, usesBegun, acquired: ledger.resources.length }
}
