import { PgliteClient } from "@effect/sql-pglite"
import { Effect, FileSystem, Result } from "effect"
import { Reactivity } from "effect/reactivity"
import { SqlClient } from "effect/sql"
import { Environment, Provider } from "effect-wiring"
import { join } from "node:path"
import { DataDir, SetupError } from "../config.ts"
import { explain } from "./Database.ts"

const isAnotherProcess = (pid: number): boolean =>
  pid > 0 && pid !== process.pid && Result.isSuccess(Result.try(() => process.kill(pid, 0)))

/** PGlite has no lock of its own, and two processes in one folder would corrupt it. */
const claim = Effect.fnUntraced(function* (fs: FileSystem.FileSystem, file: string) {
  if (yield* fs.exists(file)) {
    const pid = Number(yield* fs.readFileString(file))
    if (isAnotherProcess(pid))
      return yield* new SetupError({ message: `process ${pid} has it open, says ${file}` })
    yield* fs.remove(file)
  }
  yield* Effect.acquireRelease(fs.writeFileString(file, String(process.pid), { flag: "wx" }), () =>
    Effect.ignore(fs.remove(file)),
  )
})

export const Pglite = Provider.make(
  SqlClient.SqlClient,
  { fs: FileSystem.FileSystem, folder: DataDir },
  ({ fs, folder }) =>
    fs.makeDirectory(folder, { recursive: true }).pipe(
      Effect.andThen(claim(fs, join(folder, "pglite.pid"))),
      Effect.andThen(PgliteClient.make({ dataDir: join(folder, "pglite") })),
      // A first start that was stopped halfway would leave a folder that never opens.
      Effect.uninterruptible,
      Effect.provide(Reactivity.layer),
      Effect.mapError((error) => new SetupError({ message: `DATA_DIR cannot be used: ${explain(error)}` })),
    ),
).pipe(Provider.named("Pglite"), Environment.only("development"))
