/** Makes Node and tsx load other text for some files, without writing any. */
import fs from "node:fs"
import * as Module from "node:module"
import { pathToFileURL } from "node:url"

export interface Replacement {
  readonly original: string
  readonly text: string
}

/**
 * The hook is text, as Node 20 runs it in a thread of its own. Where a loader that was registered earlier has
 * compiled the original, that loader is asked again, with the new text as what is on the disk.
 */
const hook = `
let files
export const initialize = (data) => {
  files = data
}
const after = (result, next) => (result instanceof Promise ? result.then(next) : next(result))
export const load = (url, context, nextLoad) => {
  const file = files.get(url.replace(/[?#].*/, ""))
  if (!file) return nextLoad(url, context)
  return after(nextLoad(url, context), (loaded) => {
    if (loaded.source === null || loaded.source === undefined) return loaded
    const isOriginal = Buffer.from(loaded.source).toString() === file.original
    return isOriginal ? { ...loaded, source: file.text } : nextLoad(url, { ...context, source: file.text })
  })
}`

/** `files` are by real path. It holds for the rest of the process. */
export const replaceFiles = (files: ReadonlyMap<string, Replacement>): void => {
  if (files.size === 0) return
  const data = new Map([...files].map(([path, file]) => [pathToFileURL(path).href, file]))
  const url = `data:text/javascript,${encodeURIComponent(hook)}`
  Module.register(url, { data })

  // CommonJS has no hook that sees a file before it is compiled. Node and tsx both read it through this function.
  const { readFileSync } = fs
  Object.assign(fs, {
    readFileSync: (...args: Parameters<typeof readFileSync>) =>
      (args[1] === "utf8" && files.get(String(args[0]))?.text) || readFileSync(...args),
  })
}
