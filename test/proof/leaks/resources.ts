/** The resources of a trial, with its mishaps injected into their acquires and releases. */
import { Deferred, Effect, type Fiber, Option, type Scope } from "effect"
import { never } from "../../support/run.ts"
import { interruptNow, tagOf, yieldNow } from "../effect.ts"
import { type Injection, longestPause, type Trial } from "./graph.ts"
import { Ledger, type Resource } from "./ledger.ts"

/** Every service is the list of the resources that it depends on. */
export type Held = ReadonlyArray<Resource>
export type Acquire = (holds: Held) => Effect.Effect<Held, string, Scope.Scope>

/** Effect 3's own `sleep` leaves its timer behind if it is interrupted at a yield just after setting it. */
export const sleep = (millis: number) =>
  Effect.flatMap(Deferred.make<void>(), (due) =>
    Effect.acquireUseRelease(
      Effect.sync(() => setTimeout(() => Effect.runFork(Deferred.succeed(due, undefined)), millis)),
      () => Deferred.await(due),
      (timer) => Effect.sync(() => clearTimeout(timer)),
    ),
  )

export const turns = (count: number): Effect.Effect<void> =>
  count === 0 ? Effect.void : Effect.flatMap(yieldNow, () => turns(count - 1))

const Programs = tagOf<"Programs", Held>("Programs")

const programsAround = Effect.map(
  Effect.serviceOption(Programs),
  Option.getOrElse((): Held => []),
)

/** Runs the `rest` of a program that holds the resource `own`. */
export const inProgram = <A, E, R>(own: Resource, rest: Effect.Effect<A, E, R>) =>
  Effect.flatMap(programsAround, (outer) => Effect.provideService(rest, Programs, [...outer, own]))

export const isInterruptible = (place: Injection["place"]) => !place.startsWith("while")

export class Resources {
  readonly ledger: Ledger
  /** The injections that were reached, each with the kind of the part that it struck. */
  readonly struck: Array<Injection & { kind: string }> = []
  /** The hangs that are under way. */
  readonly hanging = new Set<{ place: Injection["place"]; resource: Resource }>()
  caller: Fiber.Fiber<unknown, unknown> | undefined
  /** Whether the program has ended or been interrupted. */
  isStopping = false
  /** The services whose layers another layer seals. */
  readonly sealed = new Set<string>()
  private readonly trial: Trial
  private readonly thaw = Effect.runSync(Deferred.make<void>())
  private targets = 0

  constructor(trial: Trial) {
    this.trial = trial
    this.ledger = new Ledger(trial.options.stopTimeout)
  }

  /** Ends every hang, and lets none begin. */
  endHangs() {
    Effect.runFork(Deferred.succeed(this.thaw, undefined))
  }

  pause(count: number) {
    return this.trial.isSlow && count > 0 ? sleep(count * 1000) : turns(count)
  }

  private hang(resource: Resource, place: Injection["place"], began: number) {
    const hang = { place, resource }
    // One deadline covers a whole entry, so the release of the layer around a sealed one has used some of it.
    // So has an acquire that the release had to wait for.
    const earlier = Number(resource.isSealed) + Number(began - resource.acquiredAt! < 500)
    const used = this.trial.isSlow ? earlier * longestPause * 1000 : 0
    const begin = Effect.sync(() => {
      this.hanging.add(hang)
      if (!isInterruptible(place)) this.ledger.stick(resource, began - used)
    })
    return Effect.ensuring(
      Effect.andThen(begin, Deferred.await(this.thaw)),
      Effect.sync(() => this.hanging.delete(hang)),
    )
  }

  private strike(
    { mishap, place }: Injection,
    resource: Resource,
    began: number,
  ): Effect.Effect<void, string> {
    if (mishap === "failure") return Effect.fail("injected")
    if (mishap === "defect") return Effect.die("injected")
    if (mishap === "throw") throw new Error("injected")
    if (mishap === "own interruption") return Effect.interrupt
    if (mishap === "hang") return this.hang(resource, place, began)
    interruptNow(this.caller!)
    // Where it can be interrupted it never ends, so that the run ends only if the interruption reaches it.
    return isInterruptible(place) ? never : Effect.void
  }

  /** Uses a service, and counts it as live for as long as the scope lasts. */
  use(name: string, holds: Held, user?: Resource): Effect.Effect<unknown, never, Scope.Scope> {
    const handOut = Effect.sync(() => this.ledger.handOut({ name, holds, user }))
    return Effect.acquireRelease(handOut, (end) => Effect.sync(end))
  }

  /** Acquires a resource for `service`, for as long as the scope lasts. */
  make(kind: string, service: string, pauses: number): Acquire {
    const target = this.targets++
    const visits = new Map<Injection["place"], number>()
    const at = (place: Injection["place"], resource: Resource) =>
      Effect.suspend(() => {
        const began = Date.now()
        const visit = (visits.get(place) ?? 0) + 1
        visits.set(place, visit)
        const injection = this.trial.injections.find(
          (each) =>
            each.target % this.targets === target &&
            each.place === place &&
            ["each", visit].includes(each.time),
        )
        if (!injection) return this.pause(pauses)
        return Effect.flatMap(this.pause(pauses), () => {
          this.struck.push({ ...injection, kind })
          return this.strike(injection, resource, began)
        })
      })
    return (holds) =>
      Effect.flatMap(programsAround, (within) => {
        const resource: Resource = {
          name: `${service} (${kind})`,
          service,
          holds,
          state: "unacquired",
          isSealed: this.sealed.has(service),
          within,
        }
        const acquire = Effect.map(at("while acquiring", resource), () => this.ledger.acquire(resource))
        const release = Effect.sync(() => this.ledger.beginRelease(resource)).pipe(
          Effect.andThen(Effect.orDie(at("while releasing", resource))),
          Effect.ensuring(Effect.sync(() => this.ledger.endRelease(resource))),
        )
        return at("before acquiring", resource).pipe(
          Effect.andThen(Effect.acquireRelease(acquire, () => release)),
          Effect.andThen(at("after acquiring", resource)),
          Effect.as([resource, ...holds]),
        )
      })
  }
}
