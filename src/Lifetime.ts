/** Lifetimes: child wirings that are opened many times, once per request, session, job or object tree. */
import type * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Entry } from "./internal/check/entries.ts"
import type { EntriesOf } from "./internal/check/flatten.ts"
import type { GivenTwice, WithGiven } from "./internal/check/given.ts"
import type { Marked, Tag } from "./internal/check/needs.ts"
import type { Failure, Parent, Provided } from "./internal/check/results.ts"
import type { Child, Named } from "./internal/check/traits.ts"
import type { CapacityError, DurationInput, ServiceTag } from "./internal/adapter/effect.ts"
import { keyedLifetime, lifetime } from "./internal/features/lifetime.ts"

/** The service that opens a lifetime. `Given` is what each opening takes, and `Provides` what it then has. */
export interface Opener<in Given, in out Provides, out E> {
  /** Opens the lifetime, runs `effect` with its services, and releases them however the effect ends. */
  readonly run: <A, E2, R>(
    given: Given,
    effect: Effect.Effect<A, E2, R>,
  ) => Effect.Effect<A, E | E2, Exclude<R, Provides>>
  /** Opens the lifetime until the caller's scope closes, and gives its services. */
  readonly open: (given: Given) => Effect.Effect<Context.Context<Provides>, E, Scope.Scope>
}

/** The service that keeps one opening of a lifetime for each key. */
export interface KeyedOpener<in Key, in out Provides, out E> {
  /** Runs `effect` with the key's services, which are built on first use and stay for the next. */
  readonly run: <A, E2, R>(
    key: Key,
    effect: Effect.Effect<A, E2, R>,
  ) => Effect.Effect<A, E | E2 | CapacityError, Exclude<R, Provides>>
  /** Releases the key's services, as soon as no `run` uses them. The next `run` starts afresh. */
  readonly close: (key: Key) => Effect.Effect<void>
}

/** The tag of a lifetime's opener. List its `provider` in the wiring that the lifetime opens under. */
export interface Lifetime<Name extends string, Shape, Entries, Overrides = never> extends ServiceTag<
  Named<`${Name} lifetime`, Shape>,
  Shape
> {
  readonly provider: Parent<
    Named<`${Name} lifetime`, Shape>,
    never,
    string,
    Child<Name, Entries, Provided<Entries>, Overrides, Failure<Entries>, never>
  >
}

/**
 * Defines a lifetime. Its `wiring` may need whatever its parents provide, but no parent may need its services.
 *
 * - `given`: services whose values each opening supplies, such as the incoming request.
 * - `overrides`: services that a parent provides too, and that this lifetime provides for itself.
 *
 * @example
 * ```ts
 * const PerUser = Provider.sync(Cache, { user: CurrentUser }, ({ user }) => ({ owner: user }))
 * const Request = Lifetime.make("request", { given: { user: CurrentUser }, wiring: PerUser })
 * const App = Wiring.make(Request.provider)
 * const cache = Request.use(({ run }) => run({ user: "guest" }, Cache))
 * ```
 */
export const make = <
  const Name extends string,
  Listed extends Entry,
  Given extends Readonly<Record<string, Tag>> = {},
  const Overrides extends ReadonlyArray<Tag> = [],
>(
  name: Name,
  options: { readonly wiring: Listed; readonly given?: Given; readonly overrides?: Overrides },
): Lifetime<
  Name,
  // An alias for this would put every entry into the errors that name the lifetime's tag.
  Opener<
    { readonly [Field in keyof Given]: Given[Field]["Service"] },
    Provided<WithGiven<Given[keyof Given]["Identifier"], Listed>>,
    Failure<EntriesOf<Listed>>
  >,
  WithGiven<Given[keyof Given]["Identifier"], Listed, GivenTwice<Given>>,
  Marked<Overrides>
> => lifetime(name, options)

/**
 * Defines a lifetime with one opening for each value of the service `key`: a session, a tenant.
 * An opening ends at `close`, after `idleTimeToLive` without use, or at shutdown. A key beyond `capacity`
 * fails with Effect's own capacity error.
 *
 * @example
 * ```ts
 * const Session = Lifetime.keyed("session", {
 *   key: CurrentUser,
 *   wiring: Provider.sync(Cache, { user: CurrentUser }, ({ user }) => ({ owner: user })),
 *   idleTimeToLive: "30 minutes",
 *   capacity: 10_000,
 * })
 * const cache = Session.use(({ run }) => run("guest", Cache))
 * ```
 */
export const keyed = <
  const Name extends string,
  Listed extends Entry,
  KeyId,
  Key,
  const Overrides extends ReadonlyArray<Tag> = [],
>(
  name: Name,
  options: {
    readonly wiring: Listed
    readonly key: Tag<KeyId, Key>
    readonly idleTimeToLive: DurationInput
    readonly capacity: number
    readonly overrides?: Overrides
  },
): Lifetime<
  Name,
  KeyedOpener<Key, Provided<WithGiven<KeyId, Listed>>, Failure<EntriesOf<Listed>>>,
  WithGiven<KeyId, Listed>,
  Marked<Overrides>
> => keyedLifetime(name, options)
