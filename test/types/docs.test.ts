import { existsSync, readdirSync, readFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { expect, test } from "vitest"
import { root } from "../support/compile.ts"
import { pages, samples } from "../support/samples.ts"

const read = (path: string) => readFileSync(join(root, path), "utf8")

const anchorsOf = (page: string) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title!
      .toLowerCase()
      .replace(/[^\w\- ]/g, "")
      .replaceAll(" ", "-"),
  )

test.each(pages())("every link in %s leads somewhere", (page) => {
  for (const [link, path, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)\s]+))?\)/g)) {
    const target = path ? join(dirname(page), path) : page
    expect(existsSync(join(root, target)), link).toBe(true)
    if (anchor) expect(anchorsOf(target), link).toContain(anchor)
  }
  expect(page === "README.md" || read("README.md").includes(`(${page})`), "the README lists it").toBe(true)
})

test("every excerpt stands in its file", () => {
  const squeezed = (text: string) => text.replace(/\s+/g, " ").trim()
  const { excerpts } = samples()
  expect(excerpts).not.toEqual([])
  for (const { page, file, code } of excerpts)
    expect(squeezed(read(file)), `${page} quotes ${file}`).toContain(squeezed(code))
})

test("every scenario has a recipe", () => {
  const scenarios = readdirSync(join(root, "test/scenarios")).flatMap(
    (file) => /(.*)\.test\.ts$/.exec(file)?.[1] ?? [],
  )
  for (const name of scenarios) expect(read("docs/recipes.md")).toContain(`${name}.test.ts`)
})
