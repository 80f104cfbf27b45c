/** Wrappers: behaviour added around a service, without touching its provider or its consumers. */
import type * as Effect from "effect/Effect"
import type { Provider } from "./internal/check/entries.ts"
import type {
  Inner,
  InnerTraits,
  Needs,
  OptionalTraits,
  Required,
  Services,
  Tag,
  Undeclared,
} from "./internal/check/needs.ts"
import type { Checked } from "./internal/check/sentence.ts"
import type { Wraps } from "./internal/check/traits.ts"
import { extended, intercepted, wrapper } from "./internal/features/wrappers/wrapper.ts"

/**
 * Wraps the service `tag`, wherever it is provided. Consumers get what `body` makes of it.
 * Wrappers stack as listed: the first is next to the service, and the last is called first.
 *
 * @example
 * ```ts
 * const Traced = Wrapper.sync(Db, {}, (db) => ({ query: Effect.withSpan(db.query, "query") }))
 * ```
 */
export const sync = <Id, Shape, Declared extends Needs, Target = unknown>(
  tag: Tag<Id, Shape> & Target,
  needs: Declared,
  body: (inner: NoInfer<Shape>, needs: Services<Declared>) => NoInfer<Shape>,
): Provider<
  Id,
  never,
  Inner<Id, Target> | Required<Declared[keyof Declared]>,
  string,
  Wraps | InnerTraits<Id, Target> | OptionalTraits<Declared[keyof Declared]>
> => wrapper("sync", tag, needs, body)

/**
 * As `sync`, for a wrapper that an Effect makes. The Effect may use its needs and a `Scope`.
 *
 * @example
 * ```ts
 * const Cached = Wrapper.make(Db, {}, (db) => Effect.map(Effect.cached(db.query), (query) => ({ query })))
 * ```
 */
export const make: <Id, Shape, Declared extends Needs, E = never, R = never, Target = unknown>(
  this: Checked<Undeclared<R, Declared[keyof Declared]>>,
  tag: Tag<Id, Shape> & Target,
  needs: Declared,
  body: (inner: NoInfer<Shape>, needs: Services<Declared>) => Effect.Effect<NoInfer<Shape>, E, R>,
) => Provider<
  Id,
  E,
  Inner<Id, Target> | Required<Declared[keyof Declared]>,
  string,
  Wraps | InnerTraits<Id, Target> | OptionalTraits<Declared[keyof Declared]>
> = (tag, needs, body) => wrapper("effect", tag, needs, body)

/**
 * `service` with some members replaced. Unlike a spread, it keeps a class's methods, getters and `this`.
 *
 * @example
 * ```ts
 * const Renamed = Wrapper.sync(Mail, {}, (mail) => Wrapper.extend(mail, { from: "no-reply" }))
 * ```
 */
export const extend = <Shape extends object>(service: Shape, members: NoInfer<Partial<Shape>>): Shape =>
  extended(service, members)

/** One call of an intercepted service. */
export interface Call<Shape> {
  /** `""` when the service is a function, and is itself called. */
  readonly method: (keyof Shape & string) | (Shape extends Function ? "" : never)
  /** Empty for a member that is an Effect and not a function. */
  readonly args: ReadonlyArray<unknown>
}

/** Stand for the intercepted call's own result and error, which an interceptor passes on without knowing. */
export interface Result {
  readonly "~effect-wiring/Result": never
}
/** See `Result`. */
export interface Failure {
  readonly "~effect-wiring/Failure": never
}

type Adding<Member, E, R> =
  Member extends Effect.Effect<infer A, infer E0, infer R0>
    ? Effect.Effect<A, E0 | E, R0 | R>
    : Member extends (...args: infer Args) => Effect.Effect<infer A, infer E0, infer R0>
      ? (...args: Args) => Effect.Effect<A, E0 | E, R0 | R>
      : Member

/** `Shape` with the errors `E` and the needs `R` added to each member that is or returns an Effect. */
export type Intercepted<Shape, E, R> = [E | R] extends [never]
  ? Shape
  : { [Key in keyof Shape]: Adding<Shape[Key], E, R> } & (Shape extends Function
      ? Adding<Shape, E, R>
      : unknown)

/**
 * `service` with every Effect that its members give passed through `around`: to time, retry, trace or guard
 * them all. What `around` adds in errors and needs shows in the type. Other members are left as they are.
 *
 * @example
 * ```ts
 * const Traced = Wrapper.sync(Db, {}, (db) =>
 *   Wrapper.intercept(db, (proceed, { method }) => Effect.withSpan(proceed, `Db.${method}`)),
 * )
 * ```
 */
export const intercept = <Shape extends object, E, R>(
  service: Shape,
  around: (proceed: Effect.Effect<Result, Failure>, call: Call<Shape>) => Effect.Effect<Result, E, R>,
): Intercepted<Shape, Exclude<E, Failure>, R> => intercepted(service, around)
