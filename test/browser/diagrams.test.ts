import { execFileSync } from "node:child_process"
import { createRequire } from "node:module"
import { Wiring } from "effect-wiring"
import { graph, toDot, toMermaid } from "effect-wiring/inspect"
import type { Mermaid } from "mermaid"
import { describe, expect, test } from "vitest"
import { environments as example } from "../../layers/main.ts"
import * as W from "../inspect/wirings.ts"
import { useChromium } from "./chromium.ts"

declare const mermaid: Mermaid

const open = useChromium()

const byGraphviz = async (source: string) => {
  const svg = execFileSync("dot", ["-Tsvg"], { input: source, encoding: "utf8" })
  return open(svg.slice(svg.indexOf("<svg")))
}

const byMermaid = async (source: string) => {
  const page = await open("<body></body>")
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve("mermaid/dist/mermaid.min.js") })
  await page.evaluate(async (text) => {
    document.body.innerHTML = (await mermaid.render("drawn", text)).svg
  }, source)
  return page
}

describe.each([
  { name: "Graphviz", write: toDot, draw: byGraphviz, arrow: ".edge" },
  { name: "Mermaid", write: toMermaid, draw: byMermaid, arrow: ".flowchart-link" },
])("$name", ({ write, draw, arrow }) => {
  test.each([
    ["the example", graph(example)],
    ["one environment with roots", graph(W.environments, { environment: "production", roots: [W.Repo] })],
    ["an empty wiring", graph(Wiring.make())],
  ])("draws every box and arrow of %s", async (_, data) => {
    const page = await draw(write(data))
    const services = data.wirings.flatMap((wiring) => wiring.services)
    expect(await page.locator(".node", { hasNotText: "Provider.fromLayer" }).count()).toBe(services.length)
    expect(await page.locator(arrow).count()).toBe(services.flatMap(({ needs }) => needs).length)
  })

  test("shows odd names as they are", async () => {
    const page = await draw(write(graph(W.oddEnvironments)))
    const visibleText = async (selector: string) =>
      (await page.locator(selector).allTextContents()).join("\n").replaceAll("\u2060", "")
    const boxes = await visibleText(".node")
    const frames = await visibleText(".cluster")
    for (const name of W.oddNames.map(W.asShown)) {
      expect(boxes).toContain(`${name} lifetime`)
      expect(frames).toContain(`per ${name}`)
    }
    expect(await page.locator("svg :is(script, img, strong, code, math)").count()).toBe(0)
  })
})
