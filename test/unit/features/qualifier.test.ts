import { Effect } from "effect"
import { Provider, Qualifier, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { HttpClient } from "../../support/effect.ts"
import { run } from "../../support/run.ts"
import { Db, DbPlain, Settings } from "../../support/services.ts"

test("one plain layer serves two qualifiers without sharing, and function-style tags can be qualified", async () => {
  const [A, B] = [Qualifier.make(Db, "a"), Qualifier.make(Db, "b")]
  const at = (url: string) => Wiring.make(Provider.value(Settings, { url }), DbPlain)
  const Github = Qualifier.make(HttpClient, "github")
  const wiring = Wiring.make(
    Qualifier.provider(A, Db, at("first")),
    Qualifier.provider(B, Db, at("second")),
    Provider.value(Github, null as never),
    Provider.value(Qualifier.make(HttpClient, "stripe"), null as never),
  )
  const program = Effect.flatMap(Effect.all([A, B]), (both) => Effect.forEach(both, (db) => db.query))
  expect(await run(Effect.provide(program, Wiring.toLayer(wiring)))).toEqual(["first", "second"])
})
