/** Keyed collections: one implementation for each key of a union, with the compiler checking that none lacks. */
import type { Provider } from "./internal/check/entries.ts"
import type { Checked } from "./internal/check/sentence.ts"
import type { Named } from "./internal/check/traits.ts"
import { dispatchOn, keyed } from "./internal/features/keyed.ts"
import type { NamedTag } from "./internal/features/tag.ts"

/** The tag of a record with a service for every key of `Shapes`. */
export interface Keyed<
  Name extends string,
  Shapes,
  Key extends keyof Shapes & string = keyof Shapes & string,
> extends NamedTag<Name, Readonly<Shapes>> {
  /** Every key. `Schema.Literals(keys)` decodes one that comes from outside. */
  readonly keys: ReadonlyArray<Key>
  /** The tag of one key's service, to provide like any other. Its key is `Name[key]`. */
  readonly at: <const At extends Key>(key: At) => NamedTag<`${Name}[${At}]`, Shapes[At]>
  /** Needs every key's service, so a key without a provider is a missing provider. List it once. */
  readonly provider: Provider<
    Named<Name, Readonly<Shapes>>,
    never,
    { [At in Key]: Named<`${Name}[${At}]`, Shapes[At]> }[Key]
  >
}

type Unlisted<Name extends string, Key> = Key extends string
  ? `${Key} is a key of ${Name}, but is not in its list of keys`
  : never

/**
 * Defines a keyed collection. `Shapes` gives each key's service, and `keys` lists the keys.
 *
 * @example
 * ```ts
 * const Limits = Keyed.make<Record<"free" | "paid", number>>()("Limits", ["free", "paid"])
 * const App = Wiring.make(
 *   Limits.provider,
 *   Provider.value(Limits.at("free"), 10),
 *   Provider.value(Limits.at("paid"), 1000),
 * )
 * ```
 */
export const make = <Shapes>(): (<const Name extends string, const Listed extends keyof Shapes & string>(
  this: Checked<Unlisted<Name, Exclude<keyof Shapes, Listed>>>,
  name: Name,
  keys: ReadonlyArray<Listed>,
) => Keyed<Name, Shapes, Listed>) => keyed

type Handlers = Readonly<Record<string, (input: never) => unknown>>

/** What each handler takes, as long as its `Field` names that handler. */
type Input<All extends Handlers, Field extends string> = {
  [Key in keyof All]: Parameters<All[Key]>[0] & { readonly [_ in Field]: Key }
}[keyof All]

/**
 * One function from a record of functions. It hands its argument to the one that the argument's `field` names.
 *
 * @example
 * ```ts
 * const area = Keyed.dispatch(
 *   { square: ({ side }: { side: number }) => side ** 2, point: (_: object) => 0 },
 *   "shape",
 * )
 * area({ shape: "square", side: 2 })
 * ```
 */
export const dispatch =
  <All extends Handlers, const Field extends string>(handlers: All, field: Field) =>
  <Each extends Input<All, Field>>(input: Each): ReturnType<All[Each[Field & keyof Each] & keyof All]> =>
    dispatchOn(handlers, field, input)
