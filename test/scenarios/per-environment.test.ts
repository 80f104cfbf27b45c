import { ConfigProvider, Context, Layer } from "effect"
import { Environment, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { faultOf, makeJournal, run, startFailure } from "./support.ts"

class Mail extends Context.Service<Mail, { readonly host: string }>()("Mail") {}
class SmtpSettings extends Context.Service<SmtpSettings, { readonly host: string }>()("SmtpSettings") {}

const { journal, resource } = makeJournal()

const MailLocal = Provider.make(Mail, {}, () => resource("agent", { host: "localhost" }))
const MailSmtp = Provider.make(Mail, { settings: SmtpSettings }, ({ settings }) => resource("smtp", settings))

const Environments = Environment.make({
  development: Wiring.make(MailLocal),
  production: Wiring.make(MailSmtp, Provider.value(SmtpSettings, { host: "mail.example" })),
})

const startedWith = (variables: Record<string, string>) =>
  Environment.toLayer(Environments, { variable: "APP_ENV", default: "development" }).pipe(
    Layer.provide(ConfigProvider.layer(ConfigProvider.fromUnknown(variables))),
  )

function* whereMailGoes() {
  return [(yield* Environment.Current).name, (yield* Mail).host]
}

test("only the selected environment is built", async () => {
  expect(await run(startedWith({ APP_ENV: "production" }), whereMailGoes)).toEqual([
    "production",
    "mail.example",
  ])
  expect(journal).toEqual(["open smtp", "close smtp"])
})

test("the default runs when the variable is not set", async () => {
  expect(await run(startedWith({}), whereMailGoes)).toEqual(["development", "localhost"])
  expect(journal).toEqual(["open agent", "close agent"])
})

test("an unknown name fails at start and lists the valid ones", async () => {
  expect(await startFailure(startedWith({ APP_ENV: "staging" }))).toMatchObject({
    _tag: "UnknownEnvironment",
    message: 'APP_ENV is "staging", which is not one of: development, production',
  })
  expect(journal).toEqual([])
})

test("a provider missing only in production is rejected, whichever environment runs", async () => {
  // @ts-expect-error production: SmtpSettings has no provider; Mail needs it
  const Broken = Environment.make({ development: Wiring.make(MailLocal), production: Wiring.make(MailSmtp) })
  expect(await faultOf(Environment.toLayer(Broken, { name: "production" }))).toBe(
    "production: SmtpSettings has no provider; Mail needs it",
  )
})
