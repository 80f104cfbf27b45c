import { Effect, FileSystem, Schema } from "effect"
import { Plugin, Provider } from "effect-wiring"
import { DataDir, variable } from "../config.ts"
import { SettingsStore, StoreError } from "./SettingsStore.ts"

const contract = {
  provides: SettingsStore,
  offers: [FileSystem.FileSystem, DataDir],
  version: 1,
  import: (specifier: string) => import(specifier),
} as const

/** A plugin fails with errors of its own. */
const asStoreError = Effect.mapError(
  (error: unknown) => new StoreError({ message: error instanceof Error ? error.message : String(error) }),
)

/** The operator's config names the module. A request can only say that the plugin is to be used. */
export const PluginStore = Provider.make(
  SettingsStore,
  { fs: FileSystem.FileSystem, folder: DataDir },
  Effect.fnUntraced(function* () {
    const specifier = yield* variable("SETTINGS_PLUGIN", Schema.NonEmptyString, "the name of a package")
    const store = yield* Plugin.load(contract, specifier)
    if (typeof store?.get !== "function" || typeof store.set !== "function") {
      return yield* new StoreError({ message: `The plugin "${specifier}" must have the methods get and set` })
    }
    return SettingsStore.of({
      get: (user, key) => asStoreError(store.get(user, key)),
      set: (user, key, value) => asStoreError(store.set(user, key, value)),
    })
  }),
).pipe(Provider.named("PluginStore"))
