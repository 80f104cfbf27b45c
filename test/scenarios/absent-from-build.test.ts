import { execFileSync } from "node:child_process"
import { join } from "node:path"
import { Context } from "effect"
import { Environment, Provider, Wiring } from "effect-wiring"
import { build } from "esbuild"
import { expect, test } from "vitest"
import { onEffect } from "../support/bundle.ts"
import { version } from "../support/effect.ts"
import { faultOf, run } from "./support.ts"

/** The fixture's `package.json` maps `#debug` to the debug login under the condition `development` only. */
const bundle = async (condition: string) => {
  const { outputFiles, metafile } = await build({
    entryPoints: [join(import.meta.dirname, "fixtures/shipped/main.js")],
    plugins: [onEffect(version)],
    conditions: [condition],
    bundle: true,
    format: "esm",
    metafile: true,
    write: false,
  })
  const code = outputFiles[0]!.text
  const output = execFileSync(process.execPath, ["--input-type=module"], { input: code, encoding: "utf8" })
  return {
    code,
    output,
    hasDebug: Object.keys(metafile.inputs).some((file) => file.endsWith("shipped/debug.js")),
  }
}

test("the development bundle has the debug login", async () => {
  expect(await bundle("development")).toMatchObject({
    hasDebug: true,
    output: "root came in by the back door\n",
  })
})

test("the production bundle holds none of its code, and the default stands in", async () => {
  const { code, output, hasDebug } = await bundle("production")
  expect(hasDebug).toBe(false)
  expect(code).not.toContain("back door")
  expect(output).toBe("refused\n")
})

class Login extends Context.Service<Login, { readonly open: boolean }>()("Login") {}

const NoLogin = Provider.value(Login, { open: false }).pipe(Provider.asDefault)
const DebugLogin = Provider.value(Login, { open: true }).pipe(
  Provider.named("DebugLogin"),
  Environment.only("development"),
)

test("development may list it", async () => {
  const Environments = Environment.make({
    development: Wiring.make(NoLogin, DebugLogin),
    production: Wiring.make(NoLogin),
  })
  await run(Environment.toLayer(Environments, { name: "development" }), function* () {
    expect(yield* Login).toEqual({ open: true })
  })
})

test("listing it in production is rejected", async () => {
  // @ts-expect-error DebugLogin is for development only, but production lists it
  const Leaky = Environment.make({ production: Wiring.make(NoLogin, DebugLogin) })
  expect(await faultOf(Environment.toLayer(Leaky, { name: "production" }))).toBe(
    "DebugLogin is for development only, but production lists it",
  )
})
