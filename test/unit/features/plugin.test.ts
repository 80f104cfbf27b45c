import { Effect } from "effect"
import { Plugin } from "effect-wiring"
import { expect, test } from "vitest"
import { failure, run } from "../../support/run.ts"
import { Db, DbPostgres, RepoSql, Settings, SettingsLocal } from "../../support/services.ts"

test("a plugin is checked and then built from the offered services", async () => {
  const load = (module: unknown) =>
    Effect.provide(
      Plugin.load({ provides: Db, offers: [Settings], version: 1, import: async () => module }, "store"),
      SettingsLocal,
    )
  expect(await run(Effect.flatMap(load({ contract: 1, default: DbPostgres }), (db) => db.query))).toBe(
    "local",
  )
  expect(await failure(load({ contract: 1, default: RepoSql }))).toMatchObject({ reason: "WrongService" })
  expect(await failure(load({ default: DbPostgres }))).toMatchObject({ reason: "NotAPlugin" })
})
