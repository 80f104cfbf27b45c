/**
 * Runs every compile-error fixture as vitest and tsx would, with no type check. Each gives the compiler's sentence, or
 * the text in its `atRunTime`, or is in the list of what only the compiler sees.
 */
import { readFileSync } from "node:fs"
import { basename, join } from "node:path"
import { Cause, Effect, Layer } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { readSources, root } from "../support/compile.ts"
import { functionStyle, logTo } from "../support/effect.ts"
import { expectedIn } from "../support/rejections.ts"
import { failure } from "../support/run.ts"
import { SettingsLocal } from "../support/services.ts"

const fixtures = Object.entries(readSources("test/types/fixtures")).map(([path, source]) => ({
  name: basename(path, ".ts"),
  sentence: expectedIn(source)[0]!.sentence,
  source,
}))

const load = (name: string) => import(`../types/fixtures/${name}.ts`)

const toLayer = Wiring.toLayer as (wiring: unknown) => Layer.Layer<never>

/** Meets the needs of a provider that a fixture makes on its own. */
const providersOf = (keys: ReadonlyArray<string>) =>
  keys.map((key) => Provider.value(functionStyle<object>(key), { url: "local", from: "smtp" }))

/** Starts whatever a fixture has made: a layer, a program, a function that runs one, a provider or a wiring. */
const start = (made: any): Effect.Effect<unknown, unknown> => {
  if (made.provider) return start(made.provider)
  if (made.provides) return start(Wiring.make(made, ...providersOf(made.needs)))
  if (Layer.isLayer(made)) return Effect.scoped(Layer.build(made as unknown as Layer.Layer<never>))
  if (Effect.isEffect(made)) return made as Effect.Effect<unknown>
  return typeof made === "function" ? Effect.sync(made) : start(toLayer(made))
}

/** All that a user is told when the fixture runs: what it throws, fails with or logs. */
const toldBy = async (name: string): Promise<{ told: string; atRunTime?: string }> => {
  const fixture = await load(name).catch((error: Error) => error)
  if (fixture instanceof Error) return { told: fixture.message }
  const lines: Array<string> = []
  const exit = await Effect.runPromiseExit(
    Effect.provide(start(fixture.faulty ?? fixture.rejected), logTo(lines)),
  )
  if (exit._tag === "Failure") lines.push((Cause.squash(exit.cause) as Error).message)
  return { told: lines.join("\n"), atRunTime: fixture.atRunTime }
}

/** These throw as they are imported, so they cannot export what they say. */
const thrown: Record<string, string> = {
  "listed-array": "got an array; spread it",
  "listed-collection": "got the tag of Rules; list its .provider",
  "listed-effect": "got an Effect; make a provider of it with Provider.make",
  "listed-false": "got false; write `flag ? entry : Wiring.make()`",
  "listed-function": "got a function; call it, and list what it returns",
  "listed-lifetime": "got the tag of request lifetime; list its .provider",
  "listed-promise": "got a promise; await it first",
  "listed-service": "Expected a provider, a layer or a wiring at index 0, got object",
  "listed-tag": "got the tag of Mail; list a layer or provider of it",
}

const page = readFileSync(join(root, "docs/errors.md"), "utf8")
const section = page.split("\n## ").find((text) => text.startsWith("What only the compiler sees")) ?? ""
const compilerOnly = [...section.matchAll(/fixtures\/([\w-]+)\.ts/g)].map(([, name]) => name!)

/** These say that the types hide something. The wiring itself may be sound, and is checked at the start. */
const isAboutTypes = (sentence: string) =>
  /cannot be checked|is `any`|string literal|an array hides|list of tags is one of several/.test(sentence)

test.each(fixtures.filter(({ name, sentence }) => !compilerOnly.includes(name) && !isAboutTypes(sentence)))(
  "$name gives a true message",
  async ({ name, sentence }) => {
    const { told, atRunTime } = await toldBy(name)
    expect(told).toContain(thrown[name] ?? atRunTime ?? sentence)
  },
)

test.each(fixtures.filter(({ sentence }) => isAboutTypes(sentence)))(
  "$name starts, or names a service that is really missing",
  async ({ name }) => {
    const lacking: Record<string, unknown> = {
      "unchecked-any-entries": "Db has no provider; Repo needs it",
      "unchecked-any-program": expect.stringContaining("Service not found: Db"),
    }
    expect((await toldBy(name)).told).toEqual(lacking[name] ?? "")
  },
)

test.each(compilerOnly)("%s is rightly listed as one that only the compiler sees", async (name) => {
  expect((await toldBy(name)).told).toBe("")
})

test.each(fixtures.filter(({ source }) => source.includes("export const faulty")))(
  "$name dies with a WiringError, and its twin builds",
  async ({ name }) => {
    const { twin, faulty } = await load(name)
    const build = (layer: Layer.Layer<never>) => Effect.provide(start(layer), SettingsLocal)
    await Effect.runPromise(build(twin))
    const error = await failure(build(faulty))
    expect(error).toBeInstanceOf(Wiring.WiringError)
    expect(error).toMatchObject({ _tag: "WiringError", faults: [expect.anything()] })
  },
)
