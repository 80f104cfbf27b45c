import { Effect } from "effect"
import { Wiring, Wrapper } from "effect-wiring"
import { expect, test } from "vitest"
import { run } from "../../support/run.ts"
import { Db, DbPlain, Repo, RepoSql, SettingsLocal } from "../../support/services.ts"

const find = Effect.flatMap(Repo, (repo) => repo.find)

test("an extended service has the members added, and a class among its members still constructs", () => {
  const service: { readonly Error: typeof RangeError; readonly limit?: number } = { Error: RangeError }
  const extended = Wrapper.extend(service, { limit: 2 })
  expect(["limit" in extended, { ...extended }.limit]).toEqual([true, 2])
  expect(new extended.Error()).toBeInstanceOf(RangeError)
})

test("wrappers stack as listed, around a plain layer too", async () => {
  const marking = (mark: string) =>
    Wrapper.sync(Db, {}, (db) =>
      Wrapper.extend(db, { query: Effect.map(db.query, (text) => `${mark}(${text})`) }),
    )
  const wiring = Wiring.make(marking("inner"), RepoSql, marking("outer"), SettingsLocal, DbPlain)
  expect(await run(Effect.provide(find, Wiring.toLayer(wiring)))).toBe("outer(inner(local))")
})
