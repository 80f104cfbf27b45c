/** A server of the tests' own on loopback, from the Postgres that is installed on this machine. */
import { PgClient } from "@effect/sql-pg"
import { Effect, Redacted } from "effect"
import { type ChildProcess, execFileSync, spawn } from "node:child_process"
import { once } from "node:events"
import { existsSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from "node:fs"
import { type AddressInfo, createServer } from "node:net"
import { tmpdir } from "node:os"
import { delimiter, dirname, join } from "node:path"
import { eventually } from "./client.ts"

export const freePort = async () => {
  const server = createServer().listen(0, "127.0.0.1")
  await once(server, "listening")
  const { port } = server.address() as AddressInfo
  await once(server.close(), "close")
  return port
}

/** Debian keeps each version's programs here, and off the PATH. */
const debian = "/usr/lib/postgresql"

const debianFolders = (existsSync(debian) ? readdirSync(debian) : [])
  .toSorted((a, b) => Number(b) - Number(a))
  .map((version) => join(debian, version, "bin"))

/** The folder with `initdb` and `postgres`. A package of the client alone may have only the first. */
export const postgresFolder = [...(process.env.PATH ?? "").split(delimiter), ...debianFolders]
  .map((folder) => join(folder, process.platform === "win32" ? "initdb.exe" : "initdb"))
  .filter(existsSync)
  .map((initdb) => realpathSync(initdb))
  .filter((initdb) => existsSync(initdb.replace(/initdb(?=(\.exe)?$)/, "postgres")))
  .map(dirname)
  .at(0)

export const postgresIsMissing = `The example's production tests need Postgres, and initdb is neither on the PATH nor under ${debian}. Install it, as with "apt-get install postgresql".`

/** Postgres refuses to run as root, so root hands the folder to `nobody`. */
const handOver = (folder: string) => {
  const [uid, gid] = ["-u", "-g"].map((flag) =>
    Number(execFileSync("id", [flag, "nobody"], { encoding: "utf8" })),
  )
  execFileSync("chown", ["-R", `${uid}:${gid}`, folder])
  return { uid, gid }
}

export const startPostgres = async (password: string) => {
  if (postgresFolder === undefined) throw new Error(postgresIsMissing)
  const isRoot = process.getuid?.() === 0
  // Root's own temporary folder may be closed to others.
  const folder = mkdtempSync(join(isRoot ? "/tmp" : tmpdir(), "training-log-postgres-"))
  let server: ChildProcess | undefined
  const stop = async () => {
    if (server?.kill("SIGINT")) await once(server, "exit")
  }
  const remove = async () => {
    await stop()
    rmSync(folder, { recursive: true, force: true })
  }

  writeFileSync(join(folder, "password"), password)
  const options = { cwd: folder, env: { LC_ALL: "C" }, ...(isRoot && handOver(folder)) }
  const init = "-D data -U postgres --pwfile password -A scram-sha-256 -E UTF8 --no-sync"
  execFileSync(join(postgresFolder, "initdb"), init.split(" "), options)

  const port = await freePort()
  const start = () =>
    new Promise<void>((resolve, reject) => {
      const args = ["-D", "data", "-h", "127.0.0.1", "-p", String(port), "-k", "", "-F"]
      let log = ""
      server = spawn(join(postgresFolder, "postgres"), args, options)
      server.stderr!.on("data", (text) => (log += text).includes("ready to accept connections") && resolve())
      server.on("error", reject).on("exit", () => reject(new Error(`Postgres has ended: ${log}`)))
    })
  await start()

  const database = (name: string) => {
    const url = `postgres://postgres:${password}@127.0.0.1:${port}/${name}`
    const connected = <A, E>(use: (sql: typeof PgClient.PgClient.Service) => Effect.Effect<A, E>) =>
      Effect.runPromise(
        Effect.provide(PgClient.PgClient.use(use), PgClient.layer({ url: Redacted.make(url) })),
      )
    const run = (...statements: Array<string>) =>
      connected((sql) =>
        Effect.map(
          Effect.forEach(statements, (each) => sql.unsafe<Record<string, unknown>>(each)),
          (all) => all.at(-1)!,
        ),
      )
    /** Runs `during` while `table` is locked. It can wait until that many others wait for the lock. */
    const whileLocked = <A>(
      table: string,
      during: (waiters: (count: number) => Promise<void>) => Promise<A>,
    ) => {
      const waiting = () =>
        run(`SELECT pid FROM pg_locks WHERE relation = '${table}'::regclass AND NOT granted`)
      return connected((sql) =>
        sql`LOCK TABLE ${sql(table)}`.pipe(
          Effect.andThen(Effect.promise(() => during((count) => eventually(waiting).toHaveLength(count)))),
          sql.withTransaction,
        ),
      )
    }
    return { name, url, run, whileLocked }
  }

  let count = 0
  const newDatabase = async () => {
    const name = `log_${++count}`
    await database("postgres").run(`CREATE DATABASE ${name}`)
    return database(name)
  }
  return { start, stop, remove, newDatabase }
}
