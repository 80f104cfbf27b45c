/** What the first release stored, and what the application must make of it. */
import { readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect } from "vitest"
import { type client, run5k, scratchFolder } from "./client.ts"

const read = (name: string) => readFileSync(new URL(`../released/${name}`, import.meta.url), "utf8")

export const releasedStatements = read("database.sql")
  .split(/;\n/)
  .filter((each) => each.trim() !== "")

/** A `DATA_DIR` with a `settings.json` of version 1. */
export const releasedFolder = () => {
  const folder = scratchFolder()
  writeFileSync(join(folder, "settings.json"), read("settings.json"))
  return folder
}

export const expectReleasedData = async (
  jose: ReturnType<typeof client>,
  admin: ReturnType<typeof client>,
  folder: string,
) => {
  const added = await jose.post("/activities", run5k)
  expect((await jose.get("/activities")).body).toEqual([
    {
      id: "7b1f0c52-3d0e-4a57-9a43-5d0f1e6c2a01",
      user: "José",
      at: "2024-12-28T08:15:30.250Z",
      kind: "running",
      distanceKm: 10,
      minutes: 55,
      pace: "5:30 per km",
      points: 100,
    },
    {
      id: "0c9e4d17-86b2-4f0a-b1d5-e27a9c3f4b02",
      user: "José",
      at: "2024-12-29T17:00:00.000Z",
      kind: "swimming",
      distanceKm: 1.5,
      minutes: 30,
      pace: "2:00 per 100 m",
      points: 60,
    },
    added.body,
  ])

  expect((await admin.get("/admin/settings-store")).body).toEqual({ store: "file" })
  expect((await jose.get("/settings")).body).toEqual({ notice: "long" })
  expect((await admin.get("/settings")).body).toEqual({ notice: "short" })
  expect((await admin.put("/settings", { notice: "short" })).status).toBe(200)
  expect(readFileSync(join(folder, "settings.json"), "utf8")).toBe(read("settings.json"))

  await admin.put("/admin/settings-store", { store: "database" })
  expect((await admin.get("/settings")).body).toEqual({ notice: "long" })
}
