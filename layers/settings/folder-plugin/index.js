/** A settings store in a package of its own. It imports nothing of the application: keys name the services. */
import { Context, Effect, FileSystem } from "effect"
import { Provider } from "effect-wiring"
import { createHash, randomUUID } from "node:crypto"
import { join } from "node:path"

const SettingsStore = Context.Service("SettingsStore")
const DataDir = Context.Service("DataDir")

export const contract = 1

export default Provider.make(
  SettingsStore,
  { fs: FileSystem.FileSystem, dataDir: DataDir },
  ({ fs, dataDir }) => {
    const folder = join(dataDir, "settings")
    const fileOf = (...names) =>
      join(folder, createHash("sha256").update(JSON.stringify(names)).digest("hex"))
    return Effect.as(fs.makeDirectory(folder, { recursive: true }), {
      get: (user, key) =>
        Effect.catchReason(
          fs.readFileString(fileOf(user, key)),
          "PlatformError",
          "NotFound",
          () => Effect.undefined,
        ),
      set: Effect.fnUntraced(function* (user, key, value) {
        const draft = join(folder, `${randomUUID()}.tmp`)
        yield* fs.writeFileString(draft, value)
        yield* fs.rename(draft, fileOf(user, key))
      }, Effect.uninterruptible),
    })
  },
)
