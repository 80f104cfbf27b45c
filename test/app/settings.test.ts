import { Effect, Layer } from "effect"
import { Environment, Wiring } from "effect-wiring"
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { pathToFileURL } from "node:url"
import { describe, expect, test } from "vitest"
import { SavedChoice } from "../../layers/settings/choice.ts"
import { run5k, scratchFolder } from "./support/client.ts"
import { serve, TestApp, TestLayer } from "./support/inProcess.ts"

const path = "/admin/settings-store"

const withSaved = (saved: SavedChoice["Service"]) =>
  Environment.toLayer(
    Environment.make({ test: Wiring.override(TestApp, Layer.succeed(SavedChoice, saved)) }),
    { name: "test" },
  )

describe("switching the store", () => {
  test("is for the admin only", async () => {
    const app = await serve(TestLayer)
    expect((await app.as("demo").put(path, { store: "file" })).status).toBe(403)
    expect((await app.as("demo").get(path)).status).toBe(403)
    expect(await app.as("admin").get(path)).toEqual({ status: 200, body: { store: "database" } })
    expect(await app.as("admin").put(path, { store: "file" })).toEqual({
      status: 200,
      body: { store: "file" },
    })
    expect((await app.as("admin").get(path)).body).toEqual({ store: "file" })
  })

  test("to an unknown name gets 400 and the valid names", async () => {
    const { status, body } = await (await serve(TestLayer)).as("admin").put(path, { store: "node:fs" })
    expect(status).toBe(400)
    expect(body.errors[0].message).toMatch(/memory.*file.*database.*plugin/)
  })

  test("does not delete what the previous store held", async () => {
    const app = await serve(TestLayer)
    const stores = ["memory", "file", "database"]
    for (const store of stores) {
      await app.as("admin").put(path, { store })
      await app.as(store).put("/settings", { notice: "long" })
    }
    for (const store of stores) {
      await app.as("admin").put(path, { store })
      for (const user of stores) {
        expect((await app.as(user).get("/settings")).body.notice).toBe(user === store ? "long" : "short")
      }
    }
  })

  test("is undone if the choice cannot be saved", async () => {
    const app = await serve(withSaved({ get: Effect.undefined, set: () => Effect.die("no database") }))
    await app.as("demo").put("/settings", { notice: "long" })
    expect((await app.as("admin").put(path, { store: "memory" })).status).toBe(500)
    expect((await app.as("admin").get(path)).body).toEqual({ store: "database" })
    expect((await app.as("demo").get("/settings")).body).toEqual({ notice: "long" })
  })

  test("at start to a saved choice that no longer opens is logged, and the application serves", async () => {
    const app = await serve(withSaved({ get: Effect.succeed("plugin"), set: () => Effect.void }))
    expect((await app.as("admin").get(path)).body).toEqual({ store: "database" })
    expect(app.logs[0]).toContain("The store stays database. SETTINGS_PLUGIN is not set.")
  })

  test("to a plugin that does not fit says why, and the old store stays", async () => {
    const file = join(scratchFolder(), "plugin.mjs")
    writeFileSync(file, "export default 42")
    const admin = (await serve(TestLayer, { SETTINGS_PLUGIN: pathToFileURL(file).href })).as("admin")
    expect(await admin.put(path, { store: "plugin" })).toMatchObject({
      status: 503,
      body: { message: expect.stringContaining("must export a provider as its default") },
    })
    expect((await admin.get(path)).body).toEqual({ store: "database" })
  })

  test("100 times under 50 callers fails no call and loses no write", async () => {
    const app = await serve(TestLayer)
    const switchToFile = async () =>
      expect((await app.as("admin").put(path, { store: "file" })).status).toBe(200)
    await switchToFile()
    let switches = 0
    const call = async (user: string) => {
      expect((await app.as(user).put("/settings", { notice: "long" })).status).toBe(200)
      for (const _ of [1, 2]) {
        await switchToFile().then(() => switches++)
        expect(await app.as(user).get("/settings")).toEqual({ status: 200, body: { notice: "long" } })
      }
    }
    await Promise.all(Array.from({ length: 50 }, (_, index) => call(`user-${index}`)))
    expect(switches).toBe(100)
    expect(
      Object.keys(JSON.parse(readFileSync(join(app.dataDir, "settings.json"), "utf8")).users),
    ).toHaveLength(50)
  })
})

describe("the file store", () => {
  const sample = '{\n  "version": 1,\n  "users": { "José": { "notice": "long" } }\n}\n'

  const onFile = async (content: string | Buffer) => {
    const app = await serve(TestLayer)
    const file = join(app.dataDir, "settings.json")
    await app.as("admin").put(path, { store: "file" })
    writeFileSync(file, content, { mode: 0o600 })
    return { ...app, file }
  }

  test.each([
    ["UTF-8", sample],
    ["a byte-order mark", `\uFEFF${sample}`],
    ["CRLF", sample.replaceAll("\n", "\r\n")],
    ["UTF-16 LE", Buffer.from(`\uFEFF${sample}`, "utf16le")],
    ["UTF-16 BE", Buffer.from(`\uFEFF${sample}`, "utf16le").swap16()],
    ["UTF-16 with no mark", Buffer.from(sample, "utf16le")],
    ["decomposed accents", sample.normalize("NFD")],
    ["a value in capitals", sample.replace("long", " Long")],
  ])("reads %s", async (_, content) => {
    const app = await onFile(content)
    expect((await app.as("José").get("/settings")).body).toEqual({ notice: "long" })
  })

  test.each([
    ["that is cut short", sample.slice(0, 30), /JSON/],
    ["that is empty", "", /JSON/],
    ["in a legacy code page", Buffer.from(sample, "latin1"), /save it as UTF-8/],
    ["of the wrong shape", '{ "version": 1, "users": ["José"] }', /object.*users/s],
    ["from a later release", '{ "version": 2, "people": [] }', /version 2/],
  ])("names a file %s and the cause, and does not write over it", async (_, content, cause) => {
    const app = await onFile(content)
    for (const { status, body } of [
      await app.as("demo").put("/settings", { notice: "long" }),
      await app.as("admin").put(path, { store: "file" }),
    ]) {
      expect(status).toBe(503)
      expect(body.message).toContain(`${app.file} cannot be read`)
      expect(body.message).toMatch(cause)
    }
    expect(readFileSync(app.file)).toEqual(Buffer.from(content))
    await app.as("demo").post("/activities", run5k)
    expect((await app.nextMail()).text).toBe("5 km, 50 points.")
  })

  test("reports a value that is no notice length, until the user sets one", async () => {
    const user = (await onFile(sample.replace("long", "long."))).as("José")
    expect((await user.get("/settings")).body.message).toContain('is "long.", not one of: short, long')
    await user.put("/settings", { notice: "long" })
    expect((await user.get("/settings")).body).toEqual({ notice: "long" })
  })

  test("replaces the file whole, keeping its mode and the fields that it does not know", async () => {
    const content = { version: 1, comment: "ours", users: { ada: { theme: "dark" } } }
    const app = await onFile(JSON.stringify(content))
    const before = statSync(app.file)
    await app.as("ada").put("/settings", { notice: "long" })

    expect(JSON.parse(readFileSync(app.file, "utf8"))).toEqual({
      ...content,
      users: { ada: { theme: "dark", notice: "long" } },
    })
    expect(statSync(app.file).ino).not.toBe(before.ino)
    expect(statSync(app.file).mode).toBe(before.mode)
    expect(readdirSync(app.dataDir)).toEqual(["settings.json"])
  })

  test("keeps unknown fields of any type as they are written, and they harm nobody", async () => {
    const fields = [
      '"id": 12345678901234567890',
      '"goal": 1.50',
      '"far": -1E+999',
      '"muted": false',
      '"club": null',
      '"tags": []',
      '"note": "e\u0301 \\"7\\" 8"',
    ]
    const app = await onFile(sample.replace('"notice"', `${fields.join()}, "notice"`))
    expect(await app.as("José").get("/settings")).toEqual({ status: 200, body: { notice: "long" } })
    for (const user of ["demo", "José"]) {
      expect((await app.as(user).put("/settings", { notice: "short" })).status).toBe(200)
      for (const field of fields) expect(readFileSync(app.file, "utf8")).toContain(field)
    }
  })

  test.each([
    ["a notice that is no string", { notice: 3 }, 'is "3", not one of: short, long'],
    ["an entry that is no object", "long", 'the entry of "ada" is not an object'],
  ])("reports %s to its user alone, and keeps it", async (_, ada, cause) => {
    const app = await onFile(JSON.stringify({ version: 1, users: { ada } }))
    expect(await app.as("ada").get("/settings")).toMatchObject({
      status: 503,
      body: { message: expect.stringContaining(cause) },
    })
    expect((await app.as("demo").put("/settings", { notice: "long" })).status).toBe(200)
    expect(JSON.parse(readFileSync(app.file, "utf8")).users).toEqual({ ada, demo: { notice: "long" } })
  })

  test("writes to the entry whose name has decomposed accents", async () => {
    const app = await onFile(sample.normalize("NFD"))
    await app.as("José").put("/settings", { notice: "short" })
    expect(Object.values(JSON.parse(readFileSync(app.file, "utf8")).users)).toEqual([{ notice: "short" }])
  })

  test("takes any name as a name", async () => {
    const app = await onFile(sample)
    for (const user of ["__proto__", "constructor"]) {
      expect((await app.as(user).get("/settings")).body).toEqual({ notice: "short" })
      await app.as(user).put("/settings", { notice: "long" })
      expect((await app.as(user).get("/settings")).body).toEqual({ notice: "long" })
    }
  })
})
