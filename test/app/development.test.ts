import { expect, test } from "vitest"
import { client, postWhileStopping, run5k, scratchFolder } from "./support/client.ts"
import { launch } from "./support/process.ts"

const main = ["--import", "tsx", "layers/main.ts"]

test("with no config it serves from PGlite, lets a request finish at SIGTERM, and has it all after a restart", async () => {
  const config = { DATA_DIR: scratchFolder() }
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

  const second = await launch(main, config).exited
  expect(second).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/DATA_DIR cannot be used: process \d+ has it open/),
  })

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
