import { existsSync } from "node:fs"
import { delimiter, join } from "node:path"
import { type Browser, chromium, type Page } from "playwright-core"
import { afterAll, beforeAll, expect, onTestFinished } from "vitest"

const executable = (): string => {
  const folders = process.env["PATH"]?.split(delimiter) ?? []
  const names = ["chromium", "chromium-browser", "google-chrome"]
  const found =
    process.env["CHROMIUM"] ??
    names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync)
  if (found) return found
  throw new Error("Chromium is not on the PATH; install it, or set CHROMIUM to its executable")
}

/** Starts one browser for the calling file. A test fails if a page that it opens throws or loads anything. */
export const useChromium = () => {
  let browser: Browser
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: executable(),
      args: [
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
      ],
    })
  })
  afterAll(() => browser?.close())

  return async (html: string): Promise<Page> => {
    const page = await browser.newPage({ viewport: { width: 1600, height: 950 }, offline: true })
    const problems: Array<string> = []
    page.on("pageerror", (error) => problems.push(error.message))
    page.on("console", (message) => message.type() === "error" && problems.push(message.text()))
    page.on("request", (request) => problems.push(`requested ${request.url()}`))
    onTestFinished(async () => {
      await page.close()
      expect(problems).toEqual([])
    })
    await page.setContent(html)
    return page
  }
}
