/** Builds an application with its mocks, either written in place or swapped in, and records all that happens. */
import { Cause, Context, Effect, Layer, Option } from "effect"
import { Wiring } from "effect-wiring"
import { once } from "../random/observer.ts"
import { type Application, keys, type Part } from "./generate.ts"

export type AnyLayer = Layer.Layer<never, unknown>

const tagOf = once((key: string) => Context.Service<never, string>(key))

const view = (context: Context.Context<never>) =>
  keys.flatMap((key) => Option.toArray(Context.getOption(context, tagOf(key))).map((id) => `${key}=${id}`))

/** What is built, what each layer sees and what is released, in order. */
export class Events {
  readonly lines: Array<string> = []
  private readonly builds = new Map<string, number>()

  /** Notes a build of `name`, and gives the name of that instance. */
  instance(name: string): string {
    this.builds.set(name, (this.builds.get(name) ?? 0) + 1)
    const id = `${name}#${this.builds.get(name)}`
    this.lines.push(`+${id}`)
    return id
  }

  look(name: string): Effect.Effect<void> {
    return Effect.map(
      Effect.context<never>(),
      (context) => void this.lines.push(`${name} sees ${view(context)}`),
    )
  }

  hold(name: string) {
    return Effect.acquireRelease(
      Effect.tap(
        Effect.sync(() => this.instance(name)),
        (id) => this.look(id),
      ),
      (id, exit) => Effect.sync(() => void this.lines.push(`-${id} after ${exit._tag}`)),
    )
  }
}

const layerOf = ({ name, shape, key }: Part, [first, second]: Array<AnyLayer>, events: Events): AnyLayer => {
  const tag = tagOf(key)
  const hold = events.hold(name)
  const shapes: Record<Part["shape"], () => AnyLayer> = {
    effect: () => Layer.effect(tag, hold),
    slow: () => Layer.effect(tag, Effect.andThen(Effect.yieldNow, hold)),
    sync: () => Layer.sync(tag, () => events.instance(name)),
    succeed: () => Layer.succeed(tag, name),
    failing: () => Layer.effect(tag, Effect.andThen(hold, Effect.fail(name))),
    fresh: () => Layer.fresh(first!),
    suspend: () => Layer.suspend(() => first!),
    unwrap: () => Layer.unwrap(Effect.as(hold, first!)),
    orDie: () => Layer.orDie(first!),
    tap: () => Layer.tap(first!, () => events.look(name)),
    "Effect.provide": () =>
      Layer.effect(tag, Effect.andThen(Effect.provide(events.look(name), first!), hold)),
    "Layer.build": () =>
      Layer.effect(
        tag,
        Effect.flatMap(Layer.build(first!), (built) => Effect.provideContext(hold, built)),
      ),
    provide: () => Layer.provide(first!, second!),
    provideMerge: () => Layer.provideMerge(first!, second!),
    merge: () => Layer.merge(first!, second!),
    flatMap: () => Layer.flatMap(first!, () => second!),
    catch: () => Layer.catch(first!, () => second!),
  }
  return shapes[shape]()
}

export type Join = (application: Application, events: Events) => AnyLayer

/** The application as its authors would write it with each mock in the real layer's place. */
export const writtenInPlace: Join = ({ root, swaps }, events) => {
  const original = once((part: Part): AnyLayer => layerOf(part, part.parts.map(inPlace), events))
  const inPlace = once((part: Part): AnyLayer => {
    const mock = swaps.find(({ real }) => real === part)?.mock
    if (!mock) return original(part)
    const parts = mock.parts.map((inner) => (inner === part ? original(part) : inPlace(inner)))
    return layerOf(mock, parts, events)
  })
  return inPlace(root)
}

/** The unchanged application, with `Wiring.swap` around it. */
export const swappedIn: Join = ({ root, swaps }, events) => {
  const unchanged = once((part: Part): AnyLayer => layerOf(part, part.parts.map(unchanged), events))
  return swaps.reduce((layer: AnyLayer, { real, mock, later, piped }) => {
    if (piped) return layer.pipe(Wiring.swap(unchanged(real), unchanged(mock), { later }))
    return Wiring.swap(layer, unchanged(real), unchanged(mock), { later })
  }, unchanged(root))
}

export const perform = async (application: Application, join: Join) => {
  const events = new Events()
  const exit = await Effect.runPromiseExit(
    Effect.provide(events.look("the program"), join(application, events)),
  )
  return { lines: events.lines, error: exit._tag === "Failure" ? Cause.squash(exit.cause) : undefined }
}
