import { Context, type Effect, Schema } from "effect"
import { Qualifier } from "effect-wiring"

/** A store cannot be opened, read or written. */
export class StoreError extends Schema.TaggedError<StoreError>()(
  "StoreError",
  { message: Schema.String },
  { httpApiStatus: 503 },
) {}

/** Text by user and key. Plugins have this shape too: when it changes, raise the version in plugin.ts. */
export interface Store {
  readonly get: (user: string, key: string) => Effect.Effect<string | undefined, StoreError>
  readonly set: (user: string, key: string, value: string) => Effect.Effect<void, StoreError>
}

/** The store that is chosen now. */
export class SettingsStore extends Context.Service<SettingsStore, Store>()("SettingsStore") {}

type StoreTag<Name extends string> = Context.Service<Qualifier.Qualified<SettingsStore, Name, Store>, Store>

/** The store that each environment's storage provides. */
export const DatabaseStore: StoreTag<"database"> = Qualifier.make(SettingsStore, "database")

/** The store that lasts as long as the process. */
export const MemoryStore: StoreTag<"memory"> = Qualifier.make(SettingsStore, "memory")
