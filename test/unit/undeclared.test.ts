/**
 * What `src/internal/adapter/` relies on and Effect does not declare. A failure here means that Effect has changed,
 * and that the adapter must follow. The tests for one version only are in `undeclared/`.
 */
import { Cause, Clock, ConfigProvider, Context, Effect, Layer, Scope, Tracer } from "effect"
import { describe, expect, test } from "vitest"
import { unmetIn } from "../../src/internal/adapter/effect.ts"
import { configKey, isBookkeeping, isSetting } from "../../src/internal/adapter/settings.ts"
import { functionStyle, reference, scopedLayer, Service } from "../support/effect.ts"
import { causeOf, run } from "../support/run.ts"
import { testThisVersion } from "./undeclared/effect.ts"

class Db extends Service<Db, string>()("app/Db") {}

test("a memo map takes a symbol property, and still memoizes", async () => {
  const memoMap = Effect.runSync(Layer.makeMemoMap)
  const note = Symbol("note")
  expect(Reflect.defineProperty(memoMap, note, { value: "kept" })).toBe(true)
  let builds = 0
  const DbLive = scopedLayer(
    Db,
    Effect.sync(() => `db ${++builds}`),
  )
  const build = Effect.flatMap(Effect.scope, (scope) => Layer.buildWithMemoMap(DbLive, memoMap, scope))
  await run(Effect.all([build, build]))
  expect([builds, Reflect.get(memoMap, note)]).toEqual([1, "kept"])
})

test("the current memo map is the very one that a layer is built with", async () => {
  const memoMap = Effect.runSync(Layer.makeMemoMap)
  const Seen = functionStyle<unknown>("Seen")
  const SeenLive = scopedLayer(Seen, Layer.CurrentMemoMap as unknown as Effect.Effect<unknown>)
  const built = await run(
    Effect.flatMap(Effect.scope, (scope) => Layer.buildWithMemoMap(SeenLive, memoMap, scope)),
  )
  expect(Context.get(built, Seen)).toBe(memoMap)
})

test("an object with only a key works as a tag, to add a service and to look one up", () => {
  const bare = { key: Db.key } as typeof Db
  expect(Context.get(Context.add(Context.empty(), bare, "added"), Db)).toBe("added")
  expect(Context.getOrElse(Context.make(Db, "db"), bare, () => "none")).toBe("db")
  expect(Context.getOrElse(Context.empty(), bare, () => "none")).toBe("none")
})

test("a reference has a defaultValue, and no other tag has", () => {
  expect("defaultValue" in reference("Limit", 1)).toBe(true)
  expect(["defaultValue" in Db, "defaultValue" in functionStyle("Url")]).toEqual([false, false])
})

describe("a missing service", () => {
  const causeOfMissing = (tag: unknown) => causeOf(tag as Effect.Effect<unknown>)

  test("dies with a message that names its key", async () => {
    expect(Cause.squash(await causeOfMissing(Db))).toMatchObject({
      message: expect.stringMatching(/^Service not found: app\/Db($| \(defined)/),
    })
  })

  test.each(["app/Db", "Db[replica]", "request lifetime"])("is known by its key: %s", async (key) => {
    expect(unmetIn(await causeOfMissing(functionStyle(key)))).toBe(key)
  })

  const isNotFound = Reflect.get(Context, "isServiceNotFoundError") as
    | ((error: unknown) => boolean)
    | undefined

  // Effect has this guard since 4.2.
  test.runIf(isNotFound)(
    "is told from other defects as Context.isServiceNotFoundError tells it",
    async () => {
      const [missing, other] = [await causeOfMissing(Db), Cause.die(new Error("Not found: app/Db"))]
      expect([isNotFound!(Cause.squash(missing)), isNotFound!(Cause.squash(other))]).toEqual([true, false])
      expect([unmetIn(missing), unmetIn(other)]).toEqual([
        Reflect.get(Cause.squash(missing) as object, "key"),
        undefined,
      ])
    },
  )
})

describe("the keys in the adapter", () => {
  test("name the config", () => {
    expect(configKey).toBe(ConfigProvider.ConfigProvider.key)
  })

  test("tell Effect's settings from a service of the application", () => {
    const settings = [Clock.Clock, ConfigProvider.ConfigProvider, Scope.Scope, Tracer.Tracer]
    expect(settings.map(({ key }) => key).filter((key) => !isSetting(key))).toEqual([])
    expect(isSetting(Db.key)).toBe(false)
  })

  test("tell what Effect sets by itself while it builds a layer", () => {
    expect(isBookkeeping(Layer.CurrentMemoMap.key)).toBe(true)
    // On Effect 4 the span counts among the tracer's settings.
    expect(isBookkeeping(Tracer.ParentSpan.key) || isSetting(Tracer.ParentSpan.key)).toBe(true)
    expect(isBookkeeping(Db.key)).toBe(false)
  })
})

testThisVersion()
