import { readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { root } from "./compile.ts"

export const pages = (): Array<string> => [
  "README.md",
  ...readdirSync(join(root, "docs")).flatMap((file) => (file.endsWith(".md") ? `docs/${file}` : [])),
]

/**
 * The `ts` blocks of the README and the docs, as modules.
 *
 * - A block that starts with an `import` begins a module. Any other continues the block before it.
 * - A block marked `ts file=path` is an excerpt. It must stand in that file of the project, which is compiled.
 * - A module that imports `effect-wiring/v3` is for Effect 3.
 */
export const samples = () => {
  const modules: Record<string, string> = {}
  const excerpts: Array<{ page: string; file: string; code: string }> = []
  for (const page of pages()) {
    const text = readFileSync(join(root, page), "utf8")
    let path: string | undefined
    for (const block of text.matchAll(/^```(?:ts|typescript)\b(.*)\n([\s\S]*?)^```/gm)) {
      const code = block[2]!
      const file = /file=(\S+)/.exec(block[1]!)?.[1]
      if (file) {
        excerpts.push({ page, file, code })
        continue
      }
      const line = text.slice(0, block.index).split("\n").length
      if (!path || /^(\/\/.*\n)*import /.test(code)) path = `${page}.line-${line}.ts`
      modules[path] = (modules[path] ?? "") + code
    }
  }
  const forEffect = (version: 3 | 4) =>
    Object.fromEntries(
      Object.entries(modules).filter(([, code]) => code.includes('"effect-wiring/v3') === (version === 3)),
    )
  return { effect4: forEffect(4), effect3: forEffect(3), excerpts }
}

export const firstExample = () =>
  /^```ts\n([^]*?)^```/m.exec(readFileSync(join(root, "README.md"), "utf8"))![1]!
