import { mkdtempSync, readFileSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { beforeAll, expect, test } from "vitest"
import { scratchFolder } from "./support/client.ts"
import { bundle, launch } from "./support/process.ts"

let main: string

beforeAll(() => {
  const folder = mkdtempSync(join(tmpdir(), "training-log-"))
  main = bundle("production", folder)
  return () => rmSync(folder, { recursive: true })
})

test("the header login, PGlite and the wiring page are in the development bundle, and not in the production bundle", () => {
  const words = ["x-user", "headerlogin", "pglite", "wiringpage", "dagre", "tokenlogin"]
  const found = (file: string) => {
    const code = readFileSync(file, "utf8").toLowerCase()
    return words.filter((word) => code.includes(word))
  }
  expect(found(bundle("development", scratchFolder()))).toEqual(words)
  expect(found(main)).toEqual(["tokenlogin"])
})

test("bad config ends the process with one line for each fault, and the production bundle has no other environment", async () => {
  expect(await launch([main], { APP_ENV: "development" }).exited).toEqual({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(/^Cannot start: APP_ENV is "development".*production\n$/),
  })
  expect(
    await launch([main], { DATABASE_URL: "hunter2", SMTP_URL: "hunter2", API_TOKENS: "hunter2" }).exited,
  ).toEqual({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(
      /^(Cannot start: (DATABASE_URL|SMTP_URL|API_TOKENS) is not valid(?!.*hunter2).*\n){3}$/,
    ),
  })
})

test("the command finds no fault in the example, and nothing to warn of", async () => {
  const check = ["src/cli/bin.ts", "check", "--strict", "layers/main.ts#environments"]
  expect(await launch(["--import", "tsx", ...check], {}).exited).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^0 faults and 0 warnings/),
  })
})
