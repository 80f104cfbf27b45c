/** The two ways to join an application's layers: with Effect alone, and with wirings. */
import { Context, Effect, Layer } from "effect"
import * as Library from "effect-wiring"
import { byHand } from "../support.ts"
import { bodyOf, layerOf, type Loose } from "./layers.ts"
import {
  type Application,
  entriesOf,
  type Entry,
  groupsOf,
  isLifetime,
  listedOrderOf,
  openNeedsOf,
  type Part,
  type Stage,
} from "./model.ts"
import { type Observer, once, tagOf } from "./observer.ts"

export type Program = Effect.Effect<unknown, unknown>

export interface Joined {
  readonly layer: Loose
  /** Runs `program` with the services of a lifetime's stage. */
  readonly within: (stage: Stage, program: Program) => Program
}
export type Join = (application: Application, observer: Observer) => Joined

const chain = (layers: ReadonlyArray<Loose>): Loose => byHand(...layers)
const tagsOf = (parts: ReadonlyArray<Part>) => parts.map(({ name }) => tagOf(name))

export const opened = (open: Effect.Effect<Context.Context<never>, unknown, unknown>, program: Program) =>
  Effect.scoped(Effect.flatMap(open, (context) => Effect.provideContext(program, context))) as Program

export const joinByHand: Join = (application, observer) => {
  const layerFor: (part: Part) => Loose = once((part) => layerOf(part, observer, layerFor))
  const ofGroup = (entries: ReadonlyArray<Entry>) => {
    const layers = entries.map(({ part }) => layerFor(part))
    const hidden = tagsOf(entries.filter((entry) => entry.hidden).map(({ part }) => part))
    if (hidden.length === 0) return layers
    return Layer.flatMap(chain(layers), (context) => Layer.succeedContext(Context.omit(...hidden)(context)))
  }
  const ofStage = ({ entries }: Stage) => groupsOf(entries).flatMap(ofGroup)
  return {
    layer: chain(application.stages.filter((stage) => !isLifetime(stage)).flatMap(ofStage)),
    within: (stage, program) =>
      stage.kind === "run"
        ? Effect.provide(program, chain(ofStage(stage)))
        : opened(Layer.build(chain(ofStage(stage))), program),
  }
}

type Unchecked<Result> = Record<string, (...args: Array<unknown>) => Result>
type Opener = Library.Lifetime.Opener<{}, never, unknown>
const { Lifetime, Module, Provider, Wiring } = Library as unknown as {
  Lifetime: Unchecked<Effect.Effect<Opener> & { provider: unknown }>
} & Record<"Module" | "Provider" | "Wiring", Unchecked<Loose>>

export const joinWithWirings: Join = (application, observer) => {
  const entryOf = (part: Part) => entriesOf(application).find((entry) => entry.part === part)
  const plain = once((part: Part) => layerOf(part, observer, sealed))
  const inForm = (part: Part, form: Entry["form"]): Loose => {
    const needs = tagsOf(openNeedsOf(part))
    if (form === undefined) return plain(part)
    if (form === "declared")
      return Provider.fromLayer(plain(part), { provides: tagsOf(part.provides ? [part] : []), needs })
    const body = bodyOf(part, observer, sealed)
    return Provider.make(tagOf(part.name), { ...needs }, () => body)
  }
  /** What a mock replaces. If it is built, the start fails. */
  const realOf = once((part: Part): Part => ({
    ...part,
    seals: [],
    builds: undefined,
    sets: [],
    fails: "with a defect",
  }))
  const listed = once(({ part, form, mock }: Entry) => inForm(mock ? realOf(part) : part, form))
  const sealed = (part: Part): Loose => {
    const entry = entryOf(part)
    // A declared layer is sealed as it was before it was declared, or as it is listed.
    const asListed = entry?.form === "provider" || (entry && part.turns % 2 === 1)
    return asListed ? listed(entry) : plain(entry?.mock ? realOf(part) : part)
  }

  const lifetimes = application.stages.filter(isLifetime)
  const parent = application.stages.findLast(({ kind }) => kind === "wiring")
  const childOf = (stage: Stage) =>
    stage === parent ? lifetimes[0] : isLifetime(stage) ? lifetimes[lifetimes.indexOf(stage) + 1] : undefined
  const lifetimeOf = once((stage: Stage) =>
    Lifetime.make(`lifetime ${lifetimes.indexOf(stage)}`, { wiring: wiringOf(stage) }),
  )

  const wiringOf = (stage: Stage): unknown => {
    const again: Array<unknown> = []
    const entries = groupsOf(listedOrderOf(stage)).map((group) => {
      const { module: name, ambient } = group[0]!
      if (!name) return ambient ? Provider.ambient(listed(group[0]!)) : listed(group[0]!)
      const exposed = group.filter(({ hidden, part }) => !hidden && part.provides).map(({ part }) => part)
      const exposes = group.some(({ hidden }) => hidden) ? { exposes: tagsOf(exposed) } : {}
      const module = Module.make(name, { wiring: Wiring.make(...group.map(listed)), ...exposes })
      again.push(Module.make(`includes ${name}`, { wiring: module }))
      return module
    })
    const child = childOf(stage)
    let wiring = Wiring.make(...entries, ...again, ...(child ? [lifetimeOf(child).provider] : []))
    for (const entry of stage.entries) {
      if (entry.mock === "swap") wiring = Wiring.swap(wiring, listed(entry), inForm(entry.part, entry.form))
      if (entry.mock === "override") wiring = Wiring.override(wiring, inForm(entry.part, entry.form))
    }
    return wiring
  }

  const ofStage = (stage: Stage) => {
    if (stage.kind === "hand") return stage.entries.map(({ part }) => plain(part))
    const inside = [stage, ...(stage === parent ? lifetimes : [])].flatMap(({ entries }) => entries)
    const needed = new Set(inside.flatMap(({ part }) => openNeedsOf(part)))
    for (const { part } of inside) needed.delete(part)
    return Wiring.toLayer(wiringOf(stage), { needs: tagsOf([...needed]) })
  }
  return {
    layer: chain(application.stages.filter((stage) => !isLifetime(stage)).flatMap(ofStage)),
    within: (stage, program) =>
      Effect.flatMap(lifetimeOf(stage), ({ run, open }) =>
        stage.kind === "run" ? run({}, program) : opened(open({}), program),
      ),
  }
}
