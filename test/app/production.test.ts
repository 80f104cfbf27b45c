import { Effect, Latch } from "effect"
import { build } from "esbuild"
import { execFile } from "node:child_process"
import { mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { setTimeout as delay } from "node:timers/promises"
import { promisify } from "node:util"
import { beforeAll, beforeEach, describe, expect, test } from "vitest"
import { root } from "../support/compile.ts"
import { client, eventually, run5k, scratchFolder } from "./support/client.ts"
import { postgresFolder, postgresIsMissing, startPostgres } from "./support/postgres.ts"
import { bundle, launch } from "./support/process.ts"
import { expectReleasedData, releasedFolder, releasedStatements } from "./support/released.ts"
import { startSmtp } from "./support/smtp.ts"
import { startEndlessSmtp, startRelay } from "./support/tcp.ts"

const storePath = "/admin/settings-store"

let postgres: Awaited<ReturnType<typeof startPostgres>>
let folder: string
let main: string

// CI fails without Postgres. Elsewhere these tests are skipped, so that a fresh clone needs only Node.
const skipped = postgresFolder === undefined && !process.env.CI

beforeEach(({ skip }) => skip(skipped, postgresIsMissing))

beforeAll(async () => {
  if (skipped) return void process.stderr.write(`${postgresIsMissing}\n`)
  folder = mkdtempSync(join(tmpdir(), "training-log-"))
  main = bundle("production", folder)
  postgres = await startPostgres("hunter2")
  return async () => {
    await postgres.remove()
    rmSync(folder, { recursive: true })
  }
})

const as = (user: string, url: string) => client(url, { authorization: `Bearer ${user}-token` })

/** The lines of a replica's output but for its banner, each of which must be JSON. */
const logsIn = (stdout: string): Array<{ level: string; message: string }> =>
  stdout
    .replace(/^Environment: .*?^ {2}curl .*?\n/ms, "")
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line))

/** A database of its own, a mail server, and the means to start replicas on them. */
const deployment = async (smtpOptions?: Parameters<typeof startSmtp>[0]) => {
  const database = await postgres.newDatabase()
  const smtp = await startSmtp(smtpOptions)
  const replica = async (config: Record<string, string> = {}) => {
    const running = launch([main], {
      DATABASE_URL: database.url,
      SMTP_URL: smtp.url,
      MAIL_FROM: "log@example.com",
      API_TOKENS: "ada=ada-token,bo=bo-token,admin=admin-token",
      ...config,
    })
    const url = await running.listening()
    return { ...running, url, ada: as("ada", url) }
  }
  return { database, smtp, replica }
}

/** Packs the plugin and installs it in `folder`, with a copy of each peer that is not the bundle's. */
const installPlugin = async (folder: string) => {
  const npm = (...args: Array<string>) =>
    promisify(execFile)("npm", [...args, "--offline", "--silent", "--cache", scratchFolder()], {
      cwd: folder,
      encoding: "utf8",
    })
  const tarball = (await npm("pack", join(root, "layers/settings/folder-plugin"))).stdout.trim()
  await npm("install", "--prefix", folder, "--legacy-peer-deps", "--no-audit", `./${tarball}`)
  symlinkSync(join(root, "node_modules/effect"), join(folder, "node_modules/effect"), "junction")
  await build({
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
    const { database, smtp, replica } = await deployment()
    const dataDir = scratchFolder()
    const built = readFileSync(main, "utf8")
    const config = {
      DATA_DIR: dataDir,
      SETTINGS_PLUGIN: "training-log-folder-store",
      SUMMARY_CRON: "* * * * * *",
    }
    const storeOf = async (url: string) => (await as("admin", url).get(storePath)).body.store

    // They start together on an empty database, and each migration runs once.
    const replicas = await Promise.all([replica(config), replica(config)])
    const [one, two] = [replicas[0].url, replicas[1].url]
    const migrations = await database.run("SELECT name FROM effect_sql_migrations ORDER BY migration_id")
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

    // Both take up the same summary at the same moment, and no summary is ever sent twice.
    await database.whileLocked("job_runs", (waiters) => waiters(2))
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
    await installPlugin(folder)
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
    await database.run("UPDATE choices SET name = 'database'")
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

    for (const { code, stdout, stderr } of await Promise.all(replicas.map(({ stop }) => stop()))) {
      expect(code).toBe(0)
      expect(stdout + stderr).not.toMatch(/hunter2|-token/)
      expect(logsIn(stdout).map(({ level }) => level)).toEqual(expect.arrayContaining(["INFO", "WARN"]))
    }
  },
)

test("the database and the settings file of the first release are whole", async () => {
  const { database, replica } = await deployment()
  await database.run(...releasedStatements)
  const dataDir = releasedFolder()
  const { url } = await replica({ DATA_DIR: dataDir, API_TOKENS: "José=jose-token,admin=admin-token" })
  await expectReleasedData(as("jose", url), as("admin", url), dataDir)
})

test("one user's unknown field in settings.json, which is no string, is kept and harms nobody", async () => {
  const dataDir = scratchFolder()
  const file = join(dataDir, "settings.json")
  const bo = { notice: "long", goals: { weekKm: 30 } }
  writeFileSync(file, JSON.stringify({ version: 1, users: { bo } }))
  const { url, ada } = await (await deployment()).replica({ DATA_DIR: dataDir })
  await as("admin", url).put(storePath, { store: "file" })
  expect((await ada.put("/settings", { notice: "short" })).status).toBe(200)
  expect((await as("bo", url).get("/settings")).body).toEqual({ notice: "long" })
  expect(JSON.parse(readFileSync(file, "utf8")).users).toEqual({ bo, ada: { notice: "short" } })
})

test.each(['ada="ada-token"', "ada=ada-token;bo=bo-token"])(
  "API_TOKENS=%s stops the start",
  async (API_TOKENS) => {
    await expect((await deployment()).replica({ API_TOKENS })).rejects.toThrow(
      /"code":1.*Cannot start: API_TOKENS is not valid.*with commas and no quotes/,
    )
  },
)

test("while Postgres is down it is not ready, and a request's failure has a body and is logged as an error", async () => {
  const { ada, output } = await (await deployment()).replica()
  expect(await ada.get("/ready")).toEqual({ status: 200, body: { ready: true } })

  await postgres.stop()
  const [health, ready, listed] = await Promise.all([
    ada.get("/health"),
    ada.get("/ready"),
    ada.get("/activities"),
  ]).finally(postgres.start)
  expect(health.status).toBe(200)
  expect(ready).toMatchObject({ status: 503, body: { message: "The database does not answer" } })
  expect(listed).toEqual({ status: 500, body: { message: "Internal Server Error" } })
  await eventually(() => logsIn(output.stdout)).toContainEqual(
    expect.objectContaining({
      level: "ERROR",
      cause: expect.stringContaining("SqlError"),
      annotations: expect.objectContaining({ "http.url": "/activities", "http.status": 500 }),
    }),
  )

  await eventually(async () => (await ada.get("/ready")).status).toBe(200)
})

describe("at SIGTERM", () => {
  const errorsIn = (stdout: string) =>
    logsIn(stdout)
      .filter(({ level }) => level === "ERROR")
      .map(({ message }) => message)

  test("while Postgres is silent it exits, and names what held it", async () => {
    const { database, replica } = await deployment()
    const relay = await startRelay(database.url)
    const { ada, stop } = await replica({ DATABASE_URL: relay.url, STOP_TIMEOUT: "1" })
    relay.silence()
    const posted = Promise.allSettled(Array.from({ length: 20 }, () => ada.post("/activities", run5k)))
    expect((await ada.get("/ready")).status).toBe(503)
    const { code, stdout } = await stop()
    expect(code).toBe(1)
    expect(errorsIn(stdout)).toContain("Serve did not stop within 1000 ms, and is left behind")
    expect(logsIn(stdout).at(-1)!.message).toContain("The stop has taken twice STOP_TIMEOUT")
    await posted
  })

  test("while an answer of the mail server never ends it exits, and names what held it", async () => {
    const smtp = await startEndlessSmtp()
    const { ada, stop } = await (await deployment()).replica({ SMTP_URL: smtp.url, STOP_TIMEOUT: "2" })
    await ada.post("/activities", run5k)
    await eventually(() => smtp.sockets).toHaveLength(1)
    const { code, stdout } = await stop()
    expect(code).toBe(0)
    expect(errorsIn(stdout)).toEqual([
      "the delivery of ActivityStored did not stop within 2000 ms, and is left behind",
    ])
  })

  test("a write that waits for a lock to the end is answered 503, and is not stored", async () => {
    const { database, replica } = await deployment()
    const { ada, stop } = await replica({ STOP_TIMEOUT: "3" })
    // The summary that runs at start must not be among those that wait.
    await eventually(() => database.run("SELECT job FROM job_runs")).toHaveLength(1)
    const answers = await database.whileLocked("activities", (posts) =>
      database.whileLocked("settings", async (puts) => {
        const pending = Promise.all([
          ada.post("/activities", run5k),
          ada.put("/settings", { notice: "long" }),
        ])
        await Promise.all([posts(1), puts(1)])
        expect((await stop()).code).toBe(0)
        return pending
      }),
    )
    const refused = { status: 503, body: { message: "Service Unavailable" } }
    expect(answers).toEqual([refused, refused])
    expect(
      await database.run("SELECT user_name FROM activities UNION SELECT user_name FROM settings"),
    ).toEqual([])
  })

  test("a write whose commit is under way when the requests are cut off is answered 201, and is stored", async () => {
    const { database, replica } = await deployment()
    const { ada, stop } = await replica({ STOP_TIMEOUT: "5" })
    await database.run(
      "CREATE TABLE gate ()",
      "CREATE FUNCTION pass_gate() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN LOCK TABLE gate; RETURN NULL; END'",
      "CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON activities INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION pass_gate()",
    )
    const [posted, stopped] = await database.whileLocked("gate", (commits) =>
      database.whileLocked("settings", async (reads) => {
        const [posted, read] = [ada.post("/activities", run5k), ada.get("/settings")]
        await Promise.all([commits(1), reads(1)])
        const stopped = stop()
        expect((await read).status).toBe(503)
        return [posted, stopped] as const
      }),
    )
    const { status, body } = await posted
    expect(status).toBe(201)
    expect(await database.run("SELECT id FROM activities")).toEqual([{ id: body.id }])
    expect((await stopped).code).toBe(0)
  })
})

describe("mail", () => {
  test.each([10, 2])(
    "for 50 posts at once all arrives at a server that takes %i clients",
    async (maxClients) => {
      const { smtp, replica } = await deployment({ maxClients })
      const { ada, stop } = await replica()
      const distances = Array.from({ length: 50 }, (_, index) => index + 1)
      await Promise.all(distances.map((distanceKm) => ada.post("/activities", { ...run5k, distanceKm })))
      await stop()
      expect(smtp.inbox.map(({ text }) => Number.parseInt(text)).toSorted((a, b) => a - b)).toEqual(distances)
    },
  )

  test("reaches users whose names are in Devanagari or have a combining accent", async () => {
    const { smtp, replica } = await deployment()
    const { url, stop } = await replica({ API_TOKENS: "अनुष्का=anu-token,Zoe\u0308=zoe-token" })
    expect((await as("anu", url).post("/activities", run5k)).body.user).toBe("अनुष्का")
    expect((await as("zoe", url).post("/activities", run5k)).body.user).toBe("Zo\u00EB")
    await stop()
    expect(smtp.inbox.map(({ to }) => to).toSorted()).toEqual(["Zo\u00EB@example.com", "अनुष्का@example.com"])
  })

  // The application takes 127.0.0.2 for another machine.
  test.each([
    ["is not sent to another machine that lacks STARTTLS", "127.0.0.2", "", false],
    ["is sent there if the URL allows it", "127.0.0.2", "?requireTLS=false", true],
    ["is sent to this machine", "127.0.0.1", "", true],
  ])("with a password %s", async (_, host, query, sent) => {
    const passwords: Array<unknown> = []
    const { smtp, replica } = await deployment({
      host,
      disabledCommands: ["STARTTLS"],
      onAuth: ({ password }, _session, done) => done(null, { user: passwords.push(password) }),
    })
    const { ada, stop } = await replica({ SMTP_URL: smtp.url.replace("//", "//log:hunter2@") + query })
    await ada.post("/activities", run5k)
    const { stdout } = await stop()
    expect(passwords).toEqual(sent ? ["hunter2"] : [])
    expect(smtp.inbox).toHaveLength(sent ? 1 : 0)
    expect(stdout.includes("add ?requireTLS=false to SMTP_URL")).toBe(!sent)
    expect(stdout).not.toContain("hunter2")
  })
})

describe("each of 20 users gets the weekly summary once", () => {
  const everyone = Array.from({ length: 20 }, (_, index) => `user-${index + 10}@example.com`)

  /** The users have trained an hour before `due`, which is the only time this year that the cron is due. */
  const withUsers = async (inSeconds: number, smtpOptions?: Parameters<typeof startSmtp>[0]) => {
    const { database, smtp, replica } = await deployment(smtpOptions)
    await database.run(...releasedStatements)
    const due = new Date((Math.floor(Date.now() / 1000) + inSeconds) * 1000)
    await database.run(`
      INSERT INTO activities (id, user_name, at, kind, distance_km, minutes, pace, points)
      SELECT gen_random_uuid(), 'user-' || n, timestamptz '${due.toISOString()}' - interval '1 hour', 'running', 5, 30, '', 50
      FROM generate_series(10, 29) AS n`)
    const cron = [
      due.getUTCSeconds(),
      due.getUTCMinutes(),
      due.getUTCHours(),
      due.getUTCDate(),
      due.getUTCMonth() + 1,
      "*",
    ]
    const mailed = () => smtp.inbox.map(({ to }) => to).toSorted()
    return {
      database,
      due,
      mailed,
      replica: () => replica({ SUMMARY_CRON: cron.join(" "), DATA_DIR: scratchFolder() }),
      /** Stops the replicas once the summary is recorded as done. */
      finish: async (...replicas: Array<{ stop: () => Promise<unknown> }>) => {
        await eventually(() =>
          database.run(
            `SELECT 1 FROM job_runs WHERE job = 'weekly-summary' AND due = '${due.toISOString()}'`,
          ),
        ).toHaveLength(1)
        await Promise.all(replicas.map(({ stop }) => stop()))
      },
    }
  }

  test.each(["SIGTERM", "SIGKILL"] as const)(
    "after %s in the middle of it, and a restart",
    async (signal) => {
      const answer = Latch.makeUnsafe()
      const { mailed, replica, finish } = await withUsers(-5, {
        beforeAnswer: (count) => count === 5 && Effect.runPromise(answer.await),
      })
      const first = await replica()
      await eventually(mailed).toHaveLength(5)
      const stopped = first.stop(signal)
      await eventually(() => first.ada.get("/health").catch(() => "refused")).toBe("refused")
      answer.openUnsafe()
      await stopped
      expect(mailed().length).toBeLessThan(20)

      await finish(await replica())
      expect(mailed()).toEqual(everyone)
    },
  )

  test("when Postgres was down at the due time", async () => {
    const { database, due, mailed, replica, finish } = await withUsers(2)
    // The lock keeps the summary from being sent before Postgres is down, however slow the start.
    let running!: Awaited<ReturnType<typeof replica>>
    const held = database.whileLocked("job_runs", async () => {
      running = await replica()
      await postgres.stop()
    })
    await expect(held).rejects.toThrow()
    await eventually(() => Date.now() > due.getTime()).toBe(true)
    await eventually(() => running.output.stdout)
      .toContain("The weekly summary failed")
      .finally(postgres.start)
    await finish(running)
    expect(mailed()).toEqual(everyone)
  })

  test("from two replicas whose idle transactions Postgres ends", async () => {
    const { database, mailed, replica, finish } = await withUsers(-5, { beforeAnswer: () => delay(50) })
    await database.run(`ALTER DATABASE ${database.name} SET idle_in_transaction_session_timeout = '300ms'`)
    await finish(...(await Promise.all([replica(), replica()])))
    expect(mailed()).toEqual(everyone)
  })

  test("and not again, if the first release has recorded it as done", async () => {
    const { database, due, mailed, replica } = await withUsers(-5)
    await database.run(`INSERT INTO job_runs VALUES ('weekly-summary', '${due.toISOString()}')`)
    const running = await database.whileLocked("job_runs", async (waiters) => {
      const started = await replica()
      await waiters(1)
      return started
    })
    await running.ada.post("/activities", run5k)
    await eventually(mailed).toContain("ada@example.com")
    await running.stop()
    expect(mailed()).toEqual(["ada@example.com"])
  })
})
