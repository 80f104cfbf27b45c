import { Effect, Layer } from "effect"
import { Headers } from "effect/http"
import { Environment } from "effect-wiring"
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, test } from "vitest"
import { Login } from "../../layers/login/Login.ts"
import { TokenLogin } from "../../layers/login/tokens.ts"
import { MailSmtp } from "../../layers/mail/smtp.ts"
import { environments } from "../../layers/main.ts"
import { Postgres } from "../../layers/storage/postgres.ts"
import { scratchFolder } from "./support/client.ts"
import { serve, surroundings, TestLayer } from "./support/inProcess.ts"
import { freePort } from "./support/postgres.ts"

const faultOf = (layer: Layer.Layer<never, { message: string }>, config: Record<string, string>) =>
  Effect.scoped(Layer.build(layer)).pipe(
    Effect.flip,
    Effect.map(({ message }) => message),
    Effect.provide(surroundings(config).layer),
    Effect.runPromise,
  )

test.each([
  ["PORT is not valid", TestLayer, { PORT: "80.5" }],
  ["PORT is not valid", TestLayer, { PORT: "65536" }],
  ["STOP_TIMEOUT is not valid", TestLayer, { STOP_TIMEOUT: "25s" }],
  ["STOP_TIMEOUT is not valid", TestLayer, { STOP_TIMEOUT: "0" }],
  ["SUMMARY_CRON is not valid", TestLayer, { SUMMARY_CRON: "weekly" }],
  ["SUMMARY_CRON is not valid", TestLayer, { SUMMARY_CRON: "0 0 31 2 *" }],
  ["DATABASE_URL is not set", Postgres, {}],
  ["DATABASE_URL is not valid", Postgres, { DATABASE_URL: "mysql://me:hunter2@127.0.0.1/log" }],
  ["SMTP_URL is not set", MailSmtp, {}],
  ["SMTP_URL is not valid", MailSmtp, { SMTP_URL: "me:hunter2" }],
  ["SMTP_URL is not valid", MailSmtp, { SMTP_URL: "smtp:hunter2" }],
  ["API_TOKENS is not set", TokenLogin, {}],
  ["API_TOKENS is not valid", TokenLogin, { API_TOKENS: "ada=hunter2,bo=" }],
  ["API_TOKENS is not valid", TokenLogin, { API_TOKENS: 'ada="hunter2"' }],
  ["API_TOKENS is not valid", TokenLogin, { API_TOKENS: "ada='hunter2',bo=other" }],
  ["API_TOKENS is not valid", TokenLogin, { API_TOKENS: '"ada=hunter2,bo=other"' }],
  ["API_TOKENS is not valid", TokenLogin, { API_TOKENS: "ada=hunter2;bo=other" }],
  ["API_TOKENS is not valid", TokenLogin, { API_TOKENS: "ada=hunter2==;bo=other" }],
  ["API_TOKENS is not valid", TokenLogin, { API_TOKENS: "ada=hunter2;" }],
  ["API_TOKENS is not valid", TokenLogin, { API_TOKENS: "ada=hunter2|bo=other" }],
  ["API_TOKENS is not valid", TokenLogin, { API_TOKENS: "ada=hunter2 bo=other" }],
  ["API_TOKENS lists one token twice", TokenLogin, { API_TOKENS: "ada=hunter2,bo=hunter2" }],
])("%s, and no secret is shown", async (sentence, layer, config) => {
  const message = await faultOf(layer, config)
  expect(message).toContain(sentence)
  expect(message).not.toContain("hunter2")
})

test("a port that is taken is named", async () => {
  const { port } = new URL((await serve(TestLayer)).url)
  expect(await faultOf(TestLayer, { PORT: port })).toMatch(/^PORT cannot be used: .*EADDRINUSE/)
})

test("a database that does not answer is named, without its password", async () => {
  const port = await freePort()
  const message = await faultOf(Postgres, { DATABASE_URL: `postgres://me:hunter2@127.0.0.1:${port}/log` })
  expect(message).toBe(`DATABASE_URL cannot be used: connect ECONNREFUSED 127.0.0.1:${port}`)
})

test("a data folder that is a file is named", async () => {
  const file = join(scratchFolder(), "file")
  writeFileSync(file, "")
  const development = Environment.toLayer(environments, { name: "development" })
  expect(await faultOf(development, { DATA_DIR: file })).toMatch(/^DATA_DIR cannot be used: EEXIST/)
})

test("a token logs its user in, and nothing else does", async () => {
  const { identify } = await Login.pipe(
    Effect.provide(TokenLogin),
    Effect.provide(surroundings({ API_TOKENS: "ada=c2VjcmV0==, admin = other,bo=a;b'c!" }).layer),
    Effect.runPromise,
  )
  const headers = [
    "Bearer c2VjcmV0==",
    "bearer other",
    "Bearer a;b'c!",
    "Bearer c2VjcmV0",
    "Bearer ",
    "other",
  ]
  expect(headers.map((authorization) => identify(Headers.fromInput({ authorization })))).toEqual([
    "ada",
    "admin",
    "bo",
    undefined,
    undefined,
    undefined,
  ])
})
