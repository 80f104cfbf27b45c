import { Effect } from "effect"
import type { Store } from "./SettingsStore.ts"

export const makeMemoryStore = (): Store => {
  const values = new Map<string, string>()
  return {
    get: (user, key) => Effect.sync(() => values.get(JSON.stringify([user, key]))),
    set: (user, key, value) => Effect.sync(() => void values.set(JSON.stringify([user, key]), value)),
  }
}
