import { Effect } from "effect"
import { buildSync } from "esbuild"
import { execFileSync } from "node:child_process"
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, test } from "vitest"
import { root } from "../support/compile.ts"
import { client, eventually, run5k, scratchFolder } from "./support/client.ts"
import { startPostgres } from "./support/postgres.ts"
import { bundle, launch } from "./support/process.ts"
import { startSmtp } from "./support/smtp.ts"

const storePath = "/admin/settings-store"

test("the header login, PGlite and the wiring page are in the development bundle, and not in the production bundle", () => {
  const words = ["x-user", "headerlogin", "pglite", "wiringpage", "dagre", "tokenlogin"]
  const found = (target: "production" | "development") => {
    const code = readFileSync(bundle(target, scratchFolder()), "utf8").toLowerCase()
    return words.filter((word) => code.includes(word))
  }
  expect(found("development")).toEqual(words)
  expect(found("production")).toEqual(["tokenlogin"])
})

test("bad config ends the process with one line, and the production bundle has no other environment", async () => {
  const main = bundle("production", scratchFolder())
  expect(await launch([main], { APP_ENV: "development" }).exited).toEqual({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(/^Cannot start: APP_ENV is "development".*production\n$/),
  })
  expect(
    await launch([main], { DATABASE_URL: "hunter2", SMTP_URL: "hunter2", API_TOKENS: "hunter2" }).exited,
  ).toEqual({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(
      /^Cannot start: (DATABASE_URL|SMTP_URL|API_TOKENS) is not valid(?!.*hunter2).*\n$/,
    ),
  })
})

/** Packs the plugin and installs it in `folder`, with a copy of each peer that is not the bundle's. */
const installPlugin = (folder: string) => {
  const npm = (...args: Array<string>) =>
    execFileSync("npm", [...args, "--offline", "--silent", "--cache", scratchFolder()], {
      cwd: folder,
      encoding: "utf8",
    })
  const tarball = npm("pack", join(root, "layers/settings/folder-plugin")).trim()
  npm("install", "--prefix", folder, "--legacy-peer-deps", "--no-audit", `./${tarball}`)
  symlinkSync(join(root, "node_modules/effect"), join(folder, "node_modules/effect"), "junction")
  buildSync({
    stdin: { contents: 'export * from "./src/index.ts"', resolveDir: root },
    outfile: join(folder, "node_modules/effect-wiring/index.js"),
    bundle: true,
    format: "esm",
    external: ["effect"],
  })
  writeFileSync(
    join(folder, "node_modules/effect-wiring/package.json"),
    '{ "type": "module", "exports": "./index.js" }',
  )
}

test(
  "two replicas of the production bundle work as one, over Postgres and SMTP",
  { timeout: 240_000 },
  async () => {
    const postgres = await startPostgres("hunter2")
    const smtp = await startSmtp()
    const folder = scratchFolder()
    const dataDir = scratchFolder()
    const main = bundle("production", folder)
    const built = readFileSync(main, "utf8")
    const config = {
      DATABASE_URL: postgres.url,
      SMTP_URL: smtp.url,
      MAIL_FROM: "log@example.com",
      API_TOKENS: "ada=ada-token,bo=bo-token,admin=admin-token",
      DATA_DIR: dataDir,
      SETTINGS_PLUGIN: "training-log-folder-store",
      SUMMARY_CRON: "* * * * * *",
    }
    const as = (user: string, url: string) => client(url, { authorization: `Bearer ${user}-token` })
    const storeOf = async (url: string) => (await as("admin", url).get(storePath)).body.store

    // They start together on an empty database, and each migration runs once.
    const replicas = [launch([main], config), launch([main], config)] as const
    const [one, two] = await Promise.all([replicas[0].listening(), replicas[1].listening()])
    const migrations = await postgres.connected(
      (sql) => sql`SELECT name FROM effect_sql_migrations ORDER BY migration_id`,
    )
    expect(migrations.map(({ name }) => name)).toEqual(["activities", "settings", "job_runs"])
    expect((await client(one).get("/health")).body).toEqual({ environment: "production" })

    // Only a token logs in.
    expect((await client(one, { "x-user": "admin" }).get("/activities")).status).toBe(401)
    expect((await as("nobody", one).get("/activities")).status).toBe(401)
    expect((await as("ada", one).get(storePath)).status).toBe(403)
    expect((await as("admin", one).get("/wiring")).status).toBe(404)

    // An activity posted to one is listed by the other, and its mail arrives.
    const posted = await as("ada", one).post("/activities", run5k)
    expect((await as("ada", two).get("/activities")).body).toEqual([posted.body])
    expect((await as("bo", two).get("/activities")).body).toEqual([])
    await eventually(() => smtp.inbox).toContainEqual({
      to: "ada@example.com",
      subject: "Logged: running",
      text: "5 km, 50 points.",
    })

    // While the job's lock is held both wait for it, and no summary is ever sent twice.
    const waiting = () =>
      postgres.connected((sql) => sql`SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND NOT granted`)
    await postgres.connected((sql) =>
      sql`SELECT 1 FROM pg_advisory_xact_lock(hashtext('weekly-summary'))`.pipe(
        Effect.andThen(Effect.promise(() => eventually(waiting).toHaveLength(2))),
        sql.withTransaction,
      ),
    )
    const summaries = () =>
      smtp.inbox.map(({ subject }) => subject).filter((subject) => subject.startsWith("Your week"))
    await eventually(() => summaries().length).toBeGreaterThanOrEqual(3)
    expect(summaries()).toEqual([...new Set(summaries())])

    // A switch on one reaches the other.
    await as("admin", one).put(storePath, { store: "memory" })
    await eventually(() => storeOf(two)).toBe("memory")

    // A plugin that is installed while they run is used with no rebuild.
    const early = await as("admin", two).put(storePath, { store: "plugin" })
    expect(early).toMatchObject({ status: 503, body: { message: expect.stringContaining("was not found") } })
    installPlugin(folder)
    expect(await as("admin", two).put(storePath, { store: "plugin" })).toEqual({
      status: 200,
      body: { store: "plugin" },
    })
    await eventually(() => storeOf(one)).toBe("plugin")
    expect((await as("ada", one).get("/settings")).body).toEqual({ notice: "short" })
    await as("ada", two).put("/settings", { notice: "long" })
    expect((await as("ada", one).get("/settings")).body).toEqual({ notice: "long" })
    expect(readdirSync(join(dataDir, "settings"))).toHaveLength(1)
    expect(readFileSync(main, "utf8") === built).toBe(true)

    // After Postgres restarts both recover, and catch up with a change that they were never told of.
    await postgres.connected((sql) => sql`UPDATE choices SET name = 'database'`)
    await postgres.stop()
    expect((await as("ada", one).post("/activities", run5k)).status).toBe(500)
    await postgres.start()
    for (const url of [one, two]) {
      await eventually(() => storeOf(url)).toBe("database")
      await eventually(async () => (await as("ada", url).get("/activities")).body).toEqual([posted.body])
    }
    await as("admin", two).put(storePath, { store: "file" })
    await eventually(() => storeOf(one)).toBe("file")
    const before = summaries().length
    await eventually(() => summaries().length).toBeGreaterThan(before)

    for (const { code, stdout, stderr } of await Promise.all(replicas.map((replica) => replica.stop()))) {
      expect(code).toBe(0)
      expect(stdout + stderr).not.toMatch(/hunter2|-token/)
    }
  },
)
