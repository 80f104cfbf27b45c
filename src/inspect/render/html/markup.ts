/** HTML in which whatever is not itself markup stays text. */
import { printable } from "../printable.ts"

export interface Markup {
  readonly source: string
}

type Part = Markup | string | number | false | undefined | ReadonlyArray<Part>

const render = (part: Part): string => {
  if (part === false || part === undefined) return ""
  if (typeof part === "number") return String(Math.round(part * 100) / 100)
  if (typeof part === "string")
    return printable(part).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`)
  return "source" in part ? part.source : part.map(render).join("")
}

/** A template whose strings are escaped. Its own line breaks and indentation are dropped. */
export const markup = (literals: TemplateStringsArray, ...parts: ReadonlyArray<Part>): Markup => ({
  source: literals.map((literal, index) => literal.replace(/\n */g, "") + render(parts[index])).join(""),
})
