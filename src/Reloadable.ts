/** Parts of an application that are rebuilt while it runs. */
import type * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { Entry } from "./internal/check/entries.ts"
import type { EntriesOf } from "./internal/check/flatten.ts"
import type { KeyOf } from "./internal/check/keys.ts"
import type {
  Needs,
  OptionalTraits,
  Required,
  Services,
  Tag,
  Undeclared,
  UnknownTags,
} from "./internal/check/needs.ts"
import type { Failure, Parent, Provided } from "./internal/check/results.ts"
import type { Checked, Say } from "./internal/check/sentence.ts"
import type { Child, Named } from "./internal/check/traits.ts"
import { reloadable } from "./internal/features/late/reloadable.ts"
import type { NamedTag } from "./internal/features/tag.ts"

/** The service that controls a reloadable part. */
export interface Control<in out Provides, out E> {
  /**
   * Builds the part anew and then switches to it. Calls under way finish on the old build, which is then
   * released. If the new build fails, the old one stays and this fails with the reason.
   */
  readonly reload: Effect.Effect<void, E>
  /** Runs `effect` with all the services of the current build, which stays until the effect ends. */
  readonly run: <A, E2, R>(effect: Effect.Effect<A, E2, R>) => Effect.Effect<A, E2, Exclude<R, Provides>>
}

/** The tag of a reloadable part's control. Its `provider` provides that and the exposed services. */
export interface Reloadable<
  Name extends string,
  Entries,
  Exposes,
  Needed = never,
  Traits = never,
> extends NamedTag<Name, Control<Provided<Entries>, Failure<Entries>>> {
  readonly provider: Parent<
    Named<Name, Control<Provided<Entries>, Failure<Entries>>> | Exposes,
    Failure<Entries>,
    string,
    Traits | Child<undefined, Entries, Provided<Entries> | Exposes, Exposes, Failure<Entries>, Needed>
  >
}

type AnyEffect = Effect.Effect<unknown, unknown, unknown>

/** Only an Effect can be held to one build. Any other member would go stale in the consumer that read it. */
type Stale<Each> =
  Each extends Tag<infer Id, infer Shape>
    ? Shape extends Function | string | number | boolean | bigint | AnyEffect
      ? Say<[KeyOf<Id>, " cannot be exposed: it is not an object of Effects; read it inside `run`"]>
      : {
          [Key in keyof Shape & string]-?: NonNullable<Shape[Key]> extends
            | AnyEffect
            | ((...args: never) => AnyEffect)
            ? never
            : Say<
                [
                  KeyOf<Id>,
                  ` cannot be exposed: ${Key} is not an Effect, so it would go stale; read it inside \`run\``,
                ]
              >
        }[keyof Shape & string]
    : never

/**
 * Makes `wiring` a part that is rebuilt as a whole, in order, so none of it keeps a stale value.
 *
 * - `exposes`: the services that the rest of the application may need. Each is a stable object whose calls
 *   go to the current build.
 * - `on`: a stream that triggers a reload with each element, made from `needs`. A failed reload is logged.
 *
 * @example
 * ```ts
 * const Storage = Reloadable.make("Storage", { wiring: Wiring.make(SettingsLocal, DbPostgres), exposes: [Db] })
 * const App = Wiring.make(Storage.provider, RepoSql)
 * const reload = Storage.use((storage) => storage.reload)
 * ```
 */
export const make: <
  const Name extends string,
  Listed extends Entry,
  const Exposes extends ReadonlyArray<Tag>,
  Declared extends Needs = {},
  R = never,
>(
  this: Checked<UnknownTags<Exposes> | Stale<Exposes[number]> | Undeclared<R, Declared[keyof Declared]>>,
  name: Name,
  options: {
    readonly wiring: Listed
    readonly exposes: Exposes
    readonly needs?: Declared
    readonly on?: (needs: Services<Declared>) => Stream.Stream<unknown, unknown, R>
  },
) => Reloadable<
  Name,
  EntriesOf<Listed>,
  Exposes[number]["Identifier"],
  Required<Declared[keyof Declared]>,
  OptionalTraits<Declared[keyof Declared]>
> = reloadable
