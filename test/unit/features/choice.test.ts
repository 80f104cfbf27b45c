import { Effect } from "effect"
import { Choice, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { failure, run } from "../../support/run.ts"
import { Db, DbPostgres, fakeDb, Repo, RepoSql, SettingsLocal } from "../../support/services.ts"

const find = Effect.flatMap(Repo, (repo) => repo.find)

test("a choice builds the candidate named, and an unknown name lists the others", async () => {
  const choose = (name: string) =>
    Wiring.toLayer(
      Wiring.make(
        RepoSql,
        SettingsLocal,
        Choice.make(Db, {}, () => Effect.succeed(name), {
          real: DbPostgres,
          fake: Provider.value(Db, fakeDb),
        }),
      ),
    )
  expect(await run(Effect.provide(find, choose(" Fake ")))).toBe("fake")
  expect(await failure(Effect.provide(find, choose("csv")))).toMatchObject({
    message: 'Db is chosen as "csv", which is not one of: real, fake',
  })
})
