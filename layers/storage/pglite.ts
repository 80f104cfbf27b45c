import { PgliteClient } from "@effect/sql-pglite"
import { Effect } from "effect"
import { Reactivity } from "effect/reactivity"
import { SqlClient } from "effect/sql"
import { Environment, Provider } from "effect-wiring"
import * as fs from "node:fs"
import { createRequire } from "node:module"
import { join } from "node:path"
import { DataDir, SetupError } from "../config.ts"
import { explain } from "./Database.ts"

const unusable = (error: Error) => new SetupError({ message: `DATA_DIR cannot be used: ${explain(error)}` })

/** PGlite has no lock, and two processes would corrupt it. The kernel's lock ends with its process. */
const claim = Effect.fnUntraced(function* (file: string) {
  const descriptor = yield* Effect.acquireRelease(
    Effect.try(() => fs.openSync(file, fs.constants.O_RDWR | fs.constants.O_CREAT)),
    (opened) => Effect.sync(() => fs.closeSync(opened)),
  )
  yield* Effect.try(() => {
    // A native addon, so it is loaded only where it is used.
    const locks: { tryLock(descriptor: number, from: number): boolean } = createRequire(import.meta.url)(
      "fs-native-extensions",
    )
    // The lock starts behind the process id, as Windows lets nobody else read what is locked.
    if (!locks.tryLock(descriptor, 64))
      throw new Error(`process ${fs.readFileSync(descriptor, "utf8")} has it open, says ${file}`)
    fs.ftruncateSync(descriptor)
    fs.writeSync(descriptor, String(process.pid))
  })
})

/** A database that is half made may never open, so it gets its name only when it is whole. */
const create = Effect.fnUntraced(function* (dataDir: string) {
  const draft = `${dataDir}.draft`
  yield* Effect.try(() => fs.rmSync(draft, { recursive: true, force: true }))
  yield* Effect.scoped(PgliteClient.make({ dataDir: draft }))
  yield* Effect.try(() => fs.renameSync(draft, dataDir))
})

export const Pglite = Provider.make(SqlClient.SqlClient, { folder: DataDir }, ({ folder }) =>
  Effect.gen(function* () {
    const dataDir = join(folder, "pglite")
    yield* Effect.try(() => fs.mkdirSync(folder, { recursive: true }))
    yield* claim(join(folder, "pglite.pid"))
    if (!fs.existsSync(dataDir)) yield* create(dataDir)
    return yield* PgliteClient.make({ dataDir })
  }).pipe(Effect.uninterruptible, Effect.provide(Reactivity.layer), Effect.mapError(unusable)),
).pipe(Provider.named("Pglite"), Environment.only("development"))
