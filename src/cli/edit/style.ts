/** Lays out new code as the file around it is laid out. */

/** Code that fits on one line or else breaks between its items. */
export type Code = string | Group

export interface Group {
  readonly open: string
  readonly items: ReadonlyArray<Item>
  readonly close: string
  readonly isBroken?: boolean | undefined
}

export interface Item {
  readonly code: Code
  readonly comments?: ReadonlyArray<string> | undefined
}

export const group = (open: string, items: ReadonlyArray<Code>, close: string): Group => ({
  open,
  items: items.map((code) => ({ code })),
  close,
})

export const prefixed = (prefix: string, code: Code): Code =>
  typeof code === "string" ? prefix + code : { ...code, open: prefix + code.open }

export const suffixed = (code: Code, suffix: string): Code =>
  typeof code === "string" ? code + suffix : { ...code, close: code.close + suffix }

/** `callee(first, { …fields })`, which keeps `first` on the callee's line. */
export const callWith = (callee: string, first: Code, fields: ReadonlyArray<Code>): Code =>
  typeof first === "string" && !first.includes("\n")
    ? group(`${callee}(${first}, { `, fields, " })")
    : group(`${callee}(`, [first, group("{ ", fields, " }")], ")")

const width = 110

const flat = (code: Code): string => {
  if (typeof code === "string") return code
  const isBroken = code.isBroken || code.items.some(({ comments }) => comments?.length)
  return (
    code.open + code.items.map((item) => flat(item.code)).join(", ") + (isBroken ? "\n" : "") + code.close
  )
}

export class Style {
  readonly newline: string
  readonly semicolon: string
  readonly indent: string
  private readonly quote: string

  constructor(text: string) {
    const [, quote = '"', semicolon = ""] = /\bfrom\s*(["'])[^"'\n]*["'](;?)/.exec(text) ?? []
    this.newline = text.includes("\r\n") ? "\r\n" : "\n"
    this.semicolon = semicolon
    this.quote = quote
    this.indent = /^(\t| {2,4})[^\s*]/m.exec(text)?.[1] ?? "  "
  }

  quoted(text: string): string {
    const escaped = JSON.stringify(text).slice(1, -1)
    return this.quote === '"' ? `"${escaped}"` : `'${escaped.replaceAll("'", "\\'")}'`
  }

  /** Text that is handed in is never indented anew: that would change a template literal. */
  print(code: Code, margin = "", column: number = margin.length): string {
    const line = flat(code)
    const fits = !line.includes("\n") && column + line.length <= width
    if (typeof code === "string" || fits || code.items.length === 0) return line
    const inner = margin + this.indent
    const items = code.items.flatMap((item) => [...(item.comments ?? []), `${this.print(item.code, inner)},`])
    const lines = [code.open.trimEnd(), ...items.map((item) => inner + item), margin + code.close.trimStart()]
    return lines.join(this.newline)
  }

  statement(code: Code): string {
    return this.print(suffixed(code, this.semicolon))
  }
}
