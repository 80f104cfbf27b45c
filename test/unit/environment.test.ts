import { Effect, Layer } from "effect"
import { Environment, Provider, Wiring } from "effect-wiring"
import { afterEach, expect, test, vi } from "vitest"
import { withConfig } from "../support/effect.ts"
import { failure, journal, run } from "../support/run.ts"
import { Mail, MailSmtp, Settings, SettingsLocal } from "../support/services.ts"

const Named = Provider.sync(Mail, { current: Environment.Current }, ({ current }) => ({
  from: `mail of ${current.name}`,
}))
const All = Environment.make({
  development: Wiring.make(Named, SettingsLocal),
  production: Wiring.make(MailSmtp),
})
const from = Effect.map(Mail, (mail) => mail.from)
const selected = Environment.provide(from, All, { variable: "WIRING_ENV", default: "development" })

afterEach(() => void vi.unstubAllEnvs())

test.each([
  [{}, "mail of development"],
  [{ WIRING_ENV: "production" }, "smtp"],
  [{ WIRING_ENV: " Production\t" }, "smtp"],
])("%j selects its environment", async (env, expected) => {
  expect(await run(Effect.provide(selected, withConfig(env)))).toBe(expected)
})

test.each(["staging", " ", "constructor", "__proto__", "prod"])(
  "%j is an error that lists the valid names",
  async (name) => {
    const error = await run(Effect.flip(Effect.provide(selected, withConfig({ WIRING_ENV: name }))))
    expect(error).toMatchObject({ _tag: "UnknownEnvironment", valid: ["development", "production"] })
    expect(error.message).toMatch(/^WIRING_ENV is ".*", which is not one of: development, production$/)
  },
)

test("an empty variable does not fall back to the default", async () => {
  vi.stubEnv("WIRING_ENV", "")
  expect(await failure(selected)).toMatchObject({
    message: 'WIRING_ENV is "", which is not one of: development, production',
  })
})

test("without a default, an unset variable is an error", async () => {
  expect(await failure(Environment.provide(from, All, { variable: "WIRING_ENV" }))).toMatchObject({
    message: "WIRING_ENV is not set; set it to one of: development, production",
  })
})

test("the layer exposes what the selectable environments have in common", async () => {
  const fixed = Environment.toLayer(All, { name: "development" }) satisfies Layer.Layer<
    Mail | Settings | Environment.Current
  >
  const any = Environment.toLayer(All, { variable: "WIRING_ENV" }) satisfies Layer.Layer<Mail, unknown>
  const lacksSettings: typeof any extends Layer.Layer<Settings, unknown> ? false : true = true
  const [current, settings] = await run(Effect.provide(Effect.all([Environment.Current, Settings]), fixed))
  expect([current.name, current.wiring, settings.url, lacksSettings]).toEqual([
    "development",
    All.wirings.development,
    "local",
    true,
  ])
})

test("the program's own scope closes before the environment's services", async () => {
  const { lines, hold } = journal()
  const One = Environment.make({
    test: Wiring.make(Provider.make(Mail, {}, () => hold("Mail", { from: "" }))),
  })
  await run(Environment.provide(Effect.andThen(Mail, hold("program", 0)), One, { name: "test" }))
  expect(lines).toEqual(["+Mail", "+program", "-program", "-Mail"])
})
