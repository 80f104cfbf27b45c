/** The rule that a service lasts at least as long as its consumers. */
import type { Under } from "./defaults.ts"
import type { AnyLevel } from "./level.ts"
import type { Root } from "./nodes.ts"
import type { ExposedKeys, KeysIn } from "./scopes.ts"
import type { Shared } from "./union.ts"

/** The keys that one lifetime provides. */
export interface Shorter<Keys = unknown, Lifetime = unknown> {
  readonly keys: Keys
  readonly lifetime: Lifetime
}

/** The lifetimes among `Levels`, and those that open under them. A request of `[User]` gives `Shorter<"User", "request">`. */
export type Lifetimes<Levels extends AnyLevel> = Levels extends unknown
  ? Levels["child"]["lifetime"] extends string
    ? | Shorter<
          Exclude<
            Shared<Levels["keys"], KeysIn<Levels["scopes"], Root>>,
            ExposedKeys<Levels["child"]["shadows"]>
          >,
          Levels["lifetime"]
        >
      | Lifetimes<Under<Levels>>
    : never
  : never

/**
 * The names of those of some lifetimes that provide `Key`.
 * `Shorter<"User", "request">` and `"User"` give `"request"`.
 */
export type Captors<Each, Key> = Each extends Shorter
  ? Key extends Each["keys"]
    ? Each["lifetime"]
    : never
  : never
