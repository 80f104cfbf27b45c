/** How every format speaks of a service. */
import type { Need, Service, Source, WiringGraph } from "./model.ts"

/** Writes out line breaks, terminal escapes and marks that reorder text, so that a name cannot act. */
export const printable = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (char) =>
    char === "\n" ? "\\n" : `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  )

/** Lines for a terminal, without a break after the last. */
export const toText = (lines: ReadonlyArray<string>): string => lines.map(printable).join("\n")

export const count = (amount: number, noun: string): string => `${amount} ${noun}${amount === 1 ? "" : "s"}`

export const isOpaque = ({ kind }: Service): boolean => kind === "plain" || kind === "plain override"

const isService = (service: Service): boolean => !isOpaque(service) && service.kind !== "task"

const origins: Record<Service["kind"], string | undefined> = {
  provided: undefined,
  given: "given at each opening",
  outside: "from outside",
  inherited: "from the parent",
  undeclared: "left to a plain layer",
  absent: "not provided",
  missing: "no provider",
  task: "provides nothing",
  plain: "opaque",
  "plain override": "opaque",
}

/** Its provider's name, or else where it comes from. Nothing for an unnamed provider. */
export const originOf = (service: Service): string | undefined =>
  origins[service.kind] ?? service.provider?.name

/** As `originOf`, where something has to be said. */
export const originInWords = (service: Service): string => originOf(service) ?? "an unnamed provider"

/** `Db = DbPostgres`, or `Db (no provider)`. */
export const headline = (service: Service, name: string = service.name): string => {
  const origin = originOf(service)
  return origin === undefined
    ? name
    : service.kind === "provided"
      ? `${name} = ${origin}`
      : `${name} (${origin})`
}

export const wrapperNames = (wrappers: ReadonlyArray<Source>): string =>
  wrappers.map(({ name }) => name ?? "an unnamed wrapper").join(", then ")

/** All that is out of the ordinary about a service, each with a word or two that stand for it. */
export const factsOf = (service: Service): Array<{ readonly badge: string; readonly text: string }> => {
  const { lifetime, isPrivate, candidates, candidate, isDefault, defaults, overrides, wrappers, only, use } =
    service
  const facts: Array<[applies: boolean, badge: string, text: string]> = [
    [lifetime !== "application", lifetime, `per ${lifetime}`],
    [isPrivate && candidate === undefined, "private", "private"],
    [candidates.length > 0, "choice", `a choice of ${candidates.join(", ")}`],
    [candidate !== undefined, `if ${candidate}`, `if ${candidate} is chosen`],
    [isDefault, "default", "a default"],
    [defaults.length > 0, "over default", `in place of the default, ${defaults.join(", ")}`],
    [overrides.length > 0, "override", `overrides ${overrides.join(", ")}`],
    [wrappers.length > 0, "wrapped", `wrapped by ${wrapperNames(wrappers)}`],
    [only !== undefined, "restricted", `for ${only?.join(" and ")} only`],
    [use === "root", "root", "a root"],
    [use === "unused", "unused", "unused"],
    [use === "unneeded" && isService(service), "", "no provider needs it"],
    [service.faults.length > 0, "fault", "FAULT"],
  ]
  return facts.filter(([applies]) => applies).map(([, badge, text]) => ({ badge, text }))
}

/** One line with all that there is to say of a service. */
export const summary = (service: Service, name?: string): string => {
  const facts = factsOf(service).map(({ text }) => text)
  return headline(service, name) + (facts.length > 0 ? `  [${facts.join("; ")}]` : "")
}

export const needWords: Record<Need["kind"], string> = {
  required: "",
  optional: "optional",
  wrapper: "for a wrapper",
  holds: "holds",
}

const declareIt =
  "A plain layer does not say what it provides or needs. Declare it with Provider.fromLayer(layer, { provides, needs })."

export const hints: Partial<Record<Service["kind"], string>> = {
  plain: declareIt,
  undeclared: declareIt,
  "plain override":
    "A plain override may replace any provider shown, as only building it tells which. Write it as Provider.value(tag, service).",
}

export const hintsOf = (services: ReadonlyArray<Service>): Array<string> => [
  ...new Set(services.flatMap(({ kind }) => hints[kind] ?? [])),
]

/** `12 services, 1 plain layer, 2 faults`. */
export const census = ({ services, faults }: WiringGraph): string => {
  const plain = services.filter(isOpaque).length
  const unused = services.filter(({ use }) => use === "unused").length
  return [
    count(services.filter(isService).length, "service"),
    ...(plain > 0 ? [count(plain, "plain layer")] : []),
    ...(unused > 0 ? [`${unused} unused`] : []),
    ...(faults.length > 0 ? [count(faults.length, "fault")] : []),
  ].join(", ")
}
