import { Context, Effect, FileSystem, type Semaphore } from "effect"
import { Provider } from "effect-wiring"
import { dirname, join } from "node:path"
import { DataDir } from "../config.ts"
import { decode, empty, settingIn, withSetting } from "./fileFormat.ts"
import { SettingsStore, StoreError } from "./SettingsStore.ts"

/** One writer at a time. It outlives a switch, as an old file store may still be writing beside a new one. */
export class FileLock extends Context.Service<FileLock, Semaphore.Semaphore>()("FileLock") {}

/** Writes beside the file and renames, so that a reader or a crash finds the old content or the new. */
const replace = Effect.fnUntraced(function* (fs: FileSystem.FileSystem, path: string, bytes: Uint8Array) {
  yield* fs.makeDirectory(dirname(path), { recursive: true })
  const exists = yield* fs.exists(path)
  const target = exists ? yield* fs.realPath(path) : path
  const draft = `${target}.${crypto.randomUUID()}.tmp`
  yield* Effect.addFinalizer(() => Effect.ignore(fs.remove(draft)))
  yield* Effect.scoped(
    Effect.flatMap(fs.open(draft, { flag: "wx" }), (file) => Effect.andThen(file.writeAll(bytes), file.sync)),
  )
  if (exists) yield* fs.chmod(draft, (yield* fs.stat(target)).mode)
  yield* fs.rename(draft, target)
}, Effect.scoped)

/** Every call reads the file, so an edit by hand counts at once, and a broken file is never written over. */
export const FileStore = Provider.make(
  SettingsStore,
  { fs: FileSystem.FileSystem, folder: DataDir, lock: FileLock },
  ({ fs, folder, lock }) => {
    const path = join(folder, "settings.json")
    const cannotBe = (done: string) => (cause: unknown) =>
      new StoreError({
        message: `${path} cannot be ${done}: ${cause instanceof Error ? cause.message : cause}`,
      })

    const reading = <A>(evaluate: () => A) => Effect.try({ try: evaluate, catch: cannotBe("read") })

    const read: Effect.Effect<string, StoreError> = fs.readFile(path).pipe(
      Effect.flatMap((bytes) => reading(() => decode(bytes))),
      Effect.catchTag("PlatformError", (error) =>
        error.reason._tag === "NotFound" ? Effect.succeed(empty) : Effect.fail(cannotBe("read")(error)),
      ),
    )

    return Effect.as(
      read,
      SettingsStore.of({
        get: (user, key) => Effect.flatMap(read, (text) => reading(() => settingIn(text, user, key))),
        set: Effect.fnUntraced(
          function* (user: string, key: string, value: string) {
            const text = yield* read
            const changed = yield* reading(() => withSetting(text, user, key, value))
            yield* Effect.mapError(replace(fs, path, Buffer.from(changed)), cannotBe("written"))
          },
          Effect.uninterruptible,
          (write) => lock.withPermit(write),
        ),
      }),
    )
  },
).pipe(Provider.named("FileStore"))
