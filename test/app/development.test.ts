import { PGlite } from "@electric-sql/pglite"
import { spawnSync } from "node:child_process"
import { existsSync, readdirSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, test } from "vitest"
import { client, postWhileStopping, run5k, scratchFolder } from "./support/client.ts"
import { launch } from "./support/process.ts"
import { expectReleasedData, releasedFolder, releasedStatements } from "./support/released.ts"

const main = ["--import", "tsx", "layers/main.ts"]

test("with no config it serves from PGlite though its first start was killed, lets a request finish at SIGTERM, and has it all after a restart", async () => {
  const config = { DATA_DIR: scratchFolder() }

  // A first start is killed as its database begins to look like one.
  const killed = launch(main, config)
  const begun = () =>
    readdirSync(config.DATA_DIR).some((each) => existsSync(join(config.DATA_DIR, each, "PG_VERSION")))
  await expect.poll(begun, { timeout: 100_000, interval: 1 }).toBe(true)
  expect((await killed.stop("SIGKILL")).stdout).toBe("")

  const first = launch(main, config)
  const url = await first.listening()
  expect(first.output.stdout).toMatch(
    /^Environment: development\n.*Mailer +MailPrinted.*SqlClient +Pglite.*curl http/s,
  )
  expect((await client(url).get("/health")).body).toEqual({ environment: "development" })
  const page = await fetch(`${url}/wiring`)
  expect(page.headers.get("content-type")).toContain("text/html")
  expect(await page.text()).toMatch(/Pglite.*MailRecorded.*TokenLogin/s)
  const stored = await client(url, { "x-user": "demo" }).post("/activities", run5k)
  await client(url, { "x-user": "demo" }).put("/settings", { notice: "long" })
  await client(url, { "x-user": "admin" }).put("/admin/settings-store", { store: "file" })

  const { response, stopped } = await postWhileStopping(url, { ...run5k, kind: "cycling" }, false, first.stop)
  expect(response.statusCode).toBe(201)
  expect(await stopped).toMatchObject({
    code: 0,
    stderr: "",
    stdout: expect.stringContaining("Mail to demo: Logged: cycling"),
  })

  const again = await launch(main, config).listening()
  const demo = client(again, { "x-user": "demo" })
  const admin = client(again, { "x-user": "admin" })
  expect((await demo.get("/activities")).body).toMatchObject([stored.body, { kind: "cycling" }])
  expect((await admin.get("/admin/settings-store")).body).toEqual({ store: "file" })
  await admin.put("/admin/settings-store", { store: "database" })
  expect((await demo.get("/settings")).body).toEqual({ notice: "long" })
})

test("of the processes that start over a stale pglite.pid one runs, and finds the first release's data whole", async () => {
  const config = { DATA_DIR: releasedFolder() }
  const database = await PGlite.create(join(config.DATA_DIR, "pglite"))
  await database.exec(releasedStatements.join(";"))
  await database.close()
  const { pid } = spawnSync(process.execPath, ["--version"])
  const makeStale = () => writeFileSync(join(config.DATA_DIR, "pglite.pid"), String(pid))
  const refused = {
    code: 1,
    stderr: expect.stringMatching(/DATA_DIR cannot be used: process \d+ has it open/),
  }

  makeStale()
  const both = [launch(main, config), launch(main, config)]
  expect(await Promise.race(both.map(({ exited }) => exited))).toMatchObject(refused)
  const url = await Promise.any(both.map(({ listening }) => listening()))

  // To a process that read the file just before the other wrote it, it still looks stale.
  makeStale()
  expect(await launch(main, config).exited).toMatchObject(refused)

  await expectReleasedData(
    client(url, { "x-user": "José" }),
    client(url, { "x-user": "admin" }),
    config.DATA_DIR,
  )
})
