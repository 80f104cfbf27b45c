/** Escapes line breaks, terminal codes and characters that reorder text, so that a name cannot change the output. */
export const printable = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (char) =>
    char === "\n" ? "\\n" : `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  )

/** Lines for a terminal, without a break after the last. */
export const toText = (lines: ReadonlyArray<string>): string => lines.map(printable).join("\n")
