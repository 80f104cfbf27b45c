import { once } from "node:events"
import { request } from "node:http"
import { expect, test } from "vitest"
import { client, eventually, run5k, scratchFolder } from "./support/client.ts"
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

  // The server asks for the body once the handler runs, and gets it only when it has stopped listening.
  const headers = { "x-user": "demo", "content-type": "application/json", expect: "100-continue" }
  const running = request(`${url}/activities`, { method: "POST", headers, agent: false })
  await once(running, "continue")
  const stopped = first.stop()
  await eventually(() =>
    client(url)
      .get("/health")
      .catch(() => "refused"),
  ).toBe("refused")
  const [response] = await once(running.end(JSON.stringify({ ...run5k, kind: "cycling" })), "response")
  expect(response.resume().statusCode).toBe(201)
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
