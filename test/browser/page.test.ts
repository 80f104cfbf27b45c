import { execFileSync } from "node:child_process"
import { fileURLToPath } from "node:url"
import { Module, Wiring } from "effect-wiring"
import { graph, type Timings, toHtml } from "effect-wiring/inspect"
import { buildSync } from "esbuild"
import type { Page } from "playwright-core"
import { expect, test } from "vitest"
import { environments as example } from "../../layers/main.ts"
import * as W from "../inspect/wirings.ts"
import { provider } from "../inspect/wirings.ts"
import { useChromium } from "./chromium.ts"

const open = useChromium()
const shop = toHtml(graph(W.environments))

const box = (page: Page, id: string) => page.locator(`.box[data-id="${id}"]:visible`)
const details = (page: Page) => page.locator(".details:visible").innerText()
const ids = (page: Page, selector: string) =>
  page
    .locator(`.box${selector}:visible`)
    .evaluateAll((boxes) => boxes.map((each) => each.dataset["id"]).sort())
const selected = (page: Page) => ids(page, '[aria-pressed="true"]')

/** Ten tiers of thirty, each service with up to three needs in the tiers below. */
const tiers = Array.from({ length: 300 }, (_, at) => {
  const below = at - (at % 30)
  const needs = below === 0 ? [] : [at - 30, (at * 7) % below, (at * 13 + 5) % below]
  return provider(
    `Service${at}`,
    needs.map((need) => `Service${need}`),
  )
})
const threeHundred = Wiring.make(...tiers)
const inModules = Wiring.make(
  ...Array.from({ length: 12 }, (_, at): Wiring.Any => {
    const wiring = Wiring.make(...tiers.slice(at * 25, at * 25 + 25))
    return Reflect.apply(Module.make, undefined, [`Part${at}`, { wiring }])
  }),
)

test("a click lights up a service's needs and dependents, and a second puts them out", async () => {
  const page = await open(shop)
  await box(page, "Repo").click()
  expect(await ids(page, ".need")).toEqual(["app/Db"])
  expect(await ids(page, ".dependent")).toEqual(["Api", "request > Cart", "request lifetime"])
  expect(await page.locator("path.need").count()).toBe(1)
  expect(await details(page)).toContain("RepoSql")
  await box(page, "Repo").click()
  expect(await ids(page, ":is(.need, .dependent)")).toEqual([])
})

test("the switch changes the environment and keeps the selection", async () => {
  const page = await open(shop)
  expect(await ids(page, ".varies")).toEqual(["Mailer", "Repo", "app/Db"])
  await box(page, "app/Db").click()
  expect(await box(page, "app/Db").innerText()).toContain("DbMemory")
  await page.getByRole("radio", { name: "production" }).check()
  expect(await box(page, "app/Db").innerText()).toContain("DbPostgres")
  expect(await selected(page)).toEqual(["app/Db"])
  expect(await ids(page, ".need")).toEqual(["Settings"])
})

test("search finds services by name, provider or lifetime", async () => {
  const page = await open(shop)
  await page.getByRole("searchbox").fill("dbmem")
  expect(await ids(page, ".match")).toEqual(["app/Db"])
  await page.getByRole("searchbox").fill("request")
  expect(await page.locator("#found").innerText()).toBe("3 matches")
  await page.getByRole("searchbox").fill("(")
  expect(await page.locator("#found").innerText()).toBe("0 matches")
})

test("all of it works by keyboard", async () => {
  const page = await open(shop)
  const press = async (...keys: Array<string>) => {
    for (const key of keys) await page.keyboard.press(key)
  }
  await press("Tab", "ArrowRight")
  expect(await ids(page, "")).toContain("Metrics")
  await press("/", ..."repo", "Enter")
  expect(await selected(page)).toEqual(["Repo"])
  // Past the five tools, to the graph.
  await press(...Array<string>(6).fill("Tab"))
  expect(await ids(page, ":focus")).toEqual(["Repo"])
  await press("ArrowLeft", "Enter")
  expect(await selected(page)).toEqual(["request > Cart"])
  await press("Tab", "Enter")
  expect(await selected(page)).toEqual(["request > User"])
  await press("Escape")
  expect(await selected(page)).toEqual([])
  const width = async () => (await box(page, "Api").boundingBox())!.width
  const before = await width()
  await press("-")
  expect(await width()).toBeLessThan(before)
  await press("0")
  expect(await width()).toBeCloseTo(before)
})

test("isolating hides all that is unrelated, and ending it puts every box back", async () => {
  const page = await open(shop)
  const before = await box(page, "app/Db").boundingBox()
  await box(page, "Mailer").click()
  await page.getByRole("button", { name: "Isolate" }).click()
  expect(await ids(page, "")).toEqual(["Api", "Mailer"])
  await page.keyboard.press("Escape")
  expect(await box(page, "app/Db").boundingBox()).toEqual(before)
})

test("a module is one box until it is unfolded", async () => {
  const page = await open(toHtml(graph(W.modular())))
  const storage = page.locator('.box.module[data-name="Storage"]')
  const arrows = () => page.locator('.canvas path:not([d=""])').count()
  expect(await ids(page, ":not(.module)")).toEqual(["Api"])
  expect(await storage.innerText()).toContain("2 services")
  expect(await arrows()).toBe(4)
  await storage.click()
  expect(await ids(page, ":not(.module)")).toEqual(["Api", "Db", "Storage > Url"])
  expect(await storage.getAttribute("aria-expanded")).toBe("true")
  expect(await arrows()).toBe(5)
  await page.keyboard.press("Enter")
  expect(await ids(page, ":not(.module)")).toEqual(["Api"])
})

test("search unfolds the module of its match, and 300 services read as a dozen", async () => {
  const page = await open(toHtml(graph(inModules)))
  expect(await page.locator(".box:visible").count()).toBe(12)
  await page.getByRole("searchbox").fill("Service299")
  expect(await page.locator(".box.match:visible").innerText()).toContain("Part11")
  await page.keyboard.press("Enter")
  expect(await selected(page)).toEqual(["Service299"])
  expect(await page.locator(".box:visible").count()).toBe(12 + 25)
})

test("follows the system's light or dark, until the button says otherwise", async () => {
  const page = await open(shop)
  const isDark = () =>
    page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 128)
  expect(await isDark()).toBe(false)
  await page.emulateMedia({ colorScheme: "dark" })
  expect(await isDark()).toBe(true)
  await page.getByRole("button", { name: "light and dark" }).click()
  expect(await isDark()).toBe(false)
})

test("a faulty wiring is drawn, with its faults marked", async () => {
  const page = await open(
    toHtml(graph(Wiring.make(provider("A", ["B"]), provider("B", ["A", "C"]), provider("D", ["D"])))),
  )
  expect(await ids(page, ".fault")).toEqual(["A", "B", "C"])
  expect(await page.locator("path.fault").count()).toBe(3)
  expect(await page.locator(".overview").innerText()).toContain("cycle: A -> B -> A")
})

test("an empty wiring takes keys and clicks", async () => {
  const page = await open(toHtml(graph(Wiring.make())))
  await page.locator(".viewport").click()
  await page.keyboard.press("Escape")
  expect(await page.locator(".overview").innerText()).toContain("0 services")
})

test("odd names stay text", async () => {
  const page = await open(toHtml(graph(W.oddEnvironments)))
  for (const name of W.oddNames.map(W.asShown)) {
    await page.getByRole("radio", { name, exact: true }).check()
    await page.locator(".box:not(.module):visible").first().click()
    expect(await page.locator(".details:visible :is(h2, .origin)").allTextContents()).toEqual([name, name])
  }
  expect(await page.locator("script, img").count()).toBe(1)
  expect(await page.title()).toBe("Wiring")
})

test("timings become a waterfall", async () => {
  const lap = { provider: undefined, finished: true, critical: true }
  const timings: Timings = {
    environment: "production",
    total: 400,
    criticalPath: ["app/Db", "Repo"],
    providers: [
      { ...lap, service: "app/Db", start: 0, duration: 300 },
      { ...lap, service: "Mailer", start: 0, duration: 200, critical: false },
      { ...lap, service: "Repo", start: 300, duration: 100 },
    ],
  }
  const page = await open(toHtml(graph(W.environments), { timings }))
  expect(await page.getByRole("radio", { name: "production" }).isChecked()).toBe(true)
  await page.getByRole("button", { name: "Start-up" }).click()
  expect(await page.locator("#waterfall").innerText()).toContain("app/Db → Repo")
  const [db, mailer, repo] = await Promise.all(
    (await page.locator(".track div").all()).map((bar) => bar.boundingBox()),
  )
  expect(repo!.x).toBeCloseTo(db!.x + db!.width, 0)
  expect(mailer!.width).toBeCloseTo(2 * repo!.width, 0)
  expect(await page.locator("tr.critical").count()).toBe(2)
})

test.each([
  ["the example", example],
  ["300 services", threeHundred],
  ["300 services in modules", inModules],
  ["a graph too deep for dagre", W.ladder(150)],
])("in %s no boxes overlap, and every name is whole and legible", async (_, source) => {
  const data = graph(source)
  const page = await open(toHtml(data))
  for (const button of await page.getByRole("button", { name: "Unfold all" }).all()) await button.click()
  const modules = new Set(data.wirings[0]!.services.flatMap(({ module }) => module ?? []))
  const seen = await page.locator(".box:visible").evaluateAll((boxes) => {
    const rects = boxes.map((each) => each.getBoundingClientRect())
    const lines = boxes.flatMap((each) => [...each.querySelectorAll("b, small")])
    return {
      count: boxes.length,
      overlapping: rects.filter((a) =>
        rects.some(
          (b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom,
        ),
      ).length,
      cut: lines.filter((line) => line.scrollWidth > line.clientWidth).map((line) => line.textContent),
      lowestLine: Math.min(...lines.map((line) => line.getBoundingClientRect().height)),
    }
  })
  expect(seen).toMatchObject({
    count: data.wirings[0]!.services.length + modules.size,
    overlapping: 0,
    cut: [],
  })
  expect(seen.lowestLine).toBeGreaterThan(11)
})

test("search scrolls a large graph to its match", async () => {
  const page = await open(toHtml(graph(W.ladder(150))))
  await page.getByRole("searchbox").fill("Bottom")
  const { x, width } = (await box(page, "Bottom").boundingBox())!
  expect(x + width).toBeLessThan((await page.locator("aside").boundingBox())!.x)
})

test("the page is the same from a minified bundle that keeps names", () => {
  const contents = `
    import { graph, toHtml } from "effect-wiring/inspect"
    import { environments } from "../inspect/wirings.ts"
    process.stdout.write(toHtml(graph(environments)))`
  const stdin = { contents, resolveDir: fileURLToPath(new URL(".", import.meta.url)) }
  const { outputFiles } = buildSync({ stdin, bundle: true, minify: true, keepNames: true, write: false })
  expect(execFileSync(process.execPath, { input: outputFiles[0]!.text, encoding: "utf8" })).toBe(shop)
})
