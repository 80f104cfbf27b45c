/** Wrappers: behaviour added around a service, without touching its provider or its consumers. */
import * as Effect from "effect/Effect"
import { typed } from "./internal/cast.ts"
import type { Provider } from "./internal/check/entries.ts"
import type { Needs, OptionalTraits, Required, Services, Tag, Undeclared } from "./internal/check/needs.ts"
import type { Checked } from "./internal/check/sentence.ts"
import type { Wraps } from "./internal/check/traits.ts"
import { reader, standIn } from "./internal/forward.ts"
import { declare, toProvider } from "./internal/provider.ts"

const Inner = "~inner"

const wrapper = <P>(
  kind: "sync" | "effect",
  tag: Tag,
  needs: Needs,
  body: (inner: never, needs: never) => unknown,
): P =>
  toProvider({
    ...declare(
      kind,
      [tag],
      { [Inner]: tag, ...needs },
      ({ [Inner]: inner, ...rest }: Record<string, never>) => body(typed(inner), typed(rest)),
    ),
    role: "wrapper",
  })

/**
 * Wraps the service `tag`, wherever it is provided. Consumers get what `body` makes of it.
 * Wrappers stack as listed: the first is next to the service, and the last is called first.
 */
export const sync = <Id, Shape, Declared extends Needs>(
  tag: Tag<Id, Shape>,
  needs: Declared,
  body: (inner: NoInfer<Shape>, needs: Services<Declared>) => NoInfer<Shape>,
): Provider<
  Id,
  never,
  Id | Required<Declared[keyof Declared]>,
  string,
  Wraps | OptionalTraits<Declared[keyof Declared]>
> => wrapper("sync", tag, needs, body)

/** As `sync`, for a wrapper that an Effect makes. The Effect may use its needs and a `Scope`. */
export const make: <Id, Shape, Declared extends Needs, E = never, R = never>(
  this: Checked<Undeclared<R, Declared[keyof Declared]>>,
  tag: Tag<Id, Shape>,
  needs: Declared,
  body: (inner: NoInfer<Shape>, needs: Services<Declared>) => Effect.Effect<NoInfer<Shape>, E, R>,
) => Provider<
  Id,
  E,
  Id | Required<Declared[keyof Declared]>,
  string,
  Wraps | OptionalTraits<Declared[keyof Declared]>
> = (tag, needs, body) => wrapper("effect", tag, needs, body)

/** `service` with some members replaced. Unlike a spread, it keeps a class's methods, getters and `this`. */
export const extend = <Shape extends object>(service: Shape, members: NoInfer<Partial<Shape>>): Shape => {
  const read = reader(service, (method) => method)
  return standIn(
    () => service,
    (key) => (Object.hasOwn(members, key) ? Reflect.get(members, key) : read(key)),
    { added: members },
  )
}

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
 */
export const intercept = <Shape extends object, E, R>(
  service: Shape,
  around: (proceed: Effect.Effect<Result, Failure>, call: Call<Shape>) => Effect.Effect<Result, E, R>,
): Intercepted<Shape, Exclude<E, Failure>, R> => {
  const pass = (result: unknown, method: string | symbol, args: ReadonlyArray<unknown>): unknown =>
    typeof method === "string" && Effect.isEffect(result)
      ? around(typed(result), { method: typed(method), args })
      : result
  const read = reader(
    service,
    (method, key) =>
      (...args: Array<unknown>) =>
        pass(method(...args), key, args),
  )
  return standIn(
    () => service,
    (key) => {
      const member = read(key)
      return typeof member === "function" ? member : pass(member, key, [])
    },
    { call: (...args) => pass(Reflect.apply(typed<() => unknown>(service), undefined, args), "", args) },
  )
}
