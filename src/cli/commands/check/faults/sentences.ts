/** Takes the checker's sentences out of a compiler's message, where they are the type that a call does not fit. */

const literal = String.raw`"(?:[^"\\]|\\.)*"`

/** A sentence is a string, or a tuple of strings and services: `["test: ", FileSystem, " has no provider"]`. */
const sentence = new RegExp(String.raw`${literal}|\[(?:${literal}|[^"\]])*\]`, "g")

const part = new RegExp(String.raw`${literal}|[^",\s][^"]*?(?=, "|$)`, "g")

const unquoted = (text: string): string =>
  text.startsWith('"') ? text.slice(1, -1).replace(/\\(["\\])/g, "$1") : text

/** Any other message gives its first line. */
export const sentencesIn = (message: string): Array<string> => {
  const [first = ""] = message.split("\n")
  const wanted = /is not assignable to (?:method's 'this'|parameter) of type '(.*)'\.$/.exec(first)?.[1] ?? ""
  // Three sentences or more are joined into the name of a property, which the compiler does not cut short.
  const joined = /Property '(".+")' is missing/.exec(message)?.[1]
  const printed = (wanted.match(sentence) ?? []).filter((each) => !joined || each.startsWith("["))
  const all = [
    ...(joined ? unquoted(joined).split(" | ") : []),
    ...printed.map((each) =>
      (each.startsWith("[") ? (each.slice(1, -1).match(part) ?? []) : [each]).map(unquoted).join(""),
    ),
  ]
  const sentences = all.filter((each) => /\S \S+ \S/.test(each))
  return sentences.length > 0 ? sentences : [first]
}
