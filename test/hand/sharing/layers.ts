/**
 * The services of the sharing tests, and their usual layers. Each service is a string that says what it was built
 * from, such as "orders of guarded repo of db".
 */
import { Context, Effect, Layer } from "effect"
import { Provider, Wrapper } from "effect-wiring"
import { journal } from "../../support/run.ts"

export class Url extends Context.Service<Url, string>()("Url") {}
export class Db extends Context.Service<Db, string>()("Db") {}
export class Repo extends Context.Service<Repo, string>()("Repo") {}
export class Orders extends Context.Service<Orders, string>()("Orders") {}
export class Audit extends Context.Service<Audit, string>()("Audit") {}
export class User extends Context.Service<User, string>()("User") {}
export class Report extends Context.Service<Report, string>()("Report") {}

export type Tag<Id> = Context.Service<Id, string>

/** Declares a layer that provides `tag` and needs nothing. */
export const declared = <Id>(tag: Tag<Id>, layer: Layer.Layer<Id>) =>
  Provider.fromLayer(layer as Layer.Layer<never>, {
    provides: [tag] as never,
    needs: [],
  }) as unknown as Provider.Provider<Id>

/** Gives a journal, and the means to make layers that write to it. */
export const makeLayers = () => {
  const { lines, hold } = journal()

  /** Acquires `service`. The journal gets "+service" now, and "-service" at the release. */
  const open = (service: string) => hold(service, service)

  /** As `open`, but numbers each instance, so that two builds never look alike. */
  const numbered = (service: string) => {
    let count = 0
    return Effect.suspend(() => open(`${service} ${++count}`))
  }

  /** A layer that builds `tag` from `need`, which it leaves open. */
  const builtOn = <Id, Need>(tag: Tag<Id>, need: Tag<Need>) =>
    Layer.effect(
      tag,
      Effect.flatMap(need, (input) => open(`${tag.key.toLowerCase()} of ${input}`)),
    )

  /** A layer that builds `tag` from `need`, and has the layer of that need sealed in. */
  const sealing = <Id, Need, R>(tag: Tag<Id>, need: Tag<Need>, layer: Layer.Layer<Need, never, R>) =>
    Layer.provide(builtOn(tag, need), layer)

  /** A wrapper that puts `word` before the service. */
  const wrapper = <Id>(tag: Tag<Id>, word: string) =>
    Wrapper.make(tag, {}, (inner) => open(`${word} ${inner}`))

  /** How often `service` has been built. */
  const builds = (service: string) => lines.filter((line) => line === `+${service}`).length

  return { lines, open, numbered, builtOn, sealing, wrapper, builds }
}
