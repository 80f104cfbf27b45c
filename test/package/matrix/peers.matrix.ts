/** The command with and without its optional peers, on a user's way from hand wiring to a wiring. */
import { existsSync } from "node:fs"
import { join } from "node:path"
import { afterAll, beforeAll, describe, expect, inject, test } from "vitest"
import { Consumer, expectToAdopt, handWired } from "../consumer.ts"
import { effects, manifest } from "../project.ts"
import { nodeOf, nodes } from "./tools.ts"

const { typescript, "typescript-5": older } = manifest.devDependencies

describe.each([effects[4].highest, effects[3].highest])("Effect %s", (effect) => {
  describe("with nothing else installed", () => {
    const project = new Consumer(effect)
    beforeAll(async () => {
      await project.setUp(inject("tarball"))
      await project.compile(["main.ts"])
      project.write("byHand.ts", handWired(project.major))
    })
    afterAll(() => project.remove())

    test("the package has brought neither peer along", () => {
      const installed = ["effect-wiring", "tsx", "typescript"].filter((name) =>
        existsSync(join(project.path, "node_modules", name)),
      )
      expect(installed).toEqual(["effect-wiring"])
    })

    test("a wiring in JavaScript is drawn", async () => {
      expect(await project.command(["graph", "out/wiring.js#Production"])).toContain("DbPostgres")
    })

    test("a wiring in TypeScript asks for tsx", async () => {
      await expect(project.command(["graph", "wiring.ts#Production"], nodeOf(nodes[0]!))).rejects.toThrow(
        "run: npm install --save-dev tsx",
      )
    })

    test.each(["check", "adopt"])("%s asks for the compiler", async (command) => {
      await expect(project.command([command, "byHand.ts#App"])).rejects.toThrow(
        /run: npm install --save-dev typescript$/m,
      )
    })
  })

  test("a project on TypeScript 5.9 adopts, once it has installed what the command advises", async ({
    onTestFinished,
  }) => {
    const project = new Consumer(effect)
    onTestFinished(() => project.remove())
    await project.setUp(inject("tarball"), older.replace("npm:", ""))
    project.write("byHand.ts", handWired(project.major))
    const refusal = await project.command(["adopt", "byHand.ts#App"]).catch(String)
    const [, advised] = /run: npm install --save-dev (.+)/.exec(refusal) ?? []
    expect(advised, refusal).toMatch(/typescript-7@npm:typescript@\^/)
    await project.install(...advised!.replace(/\^\S+/, typescript).split(" "))

    expect(await project.run(join(project.path, "node_modules/.bin/tsc"), ["--version"])).toContain("5.9")
    await expectToAdopt(project, { tsc: join(project.path, "node_modules/typescript/bin/tsc") })
  })
})
