/** The descriptions of services and wirings that all formats share. */
import type { Need, Place, Service, Source, WiringGraph } from "../model.ts"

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

/** The name of a service's provider, or else where the service comes from. It is undefined for an unnamed provider. */
export const originOf = (service: Service): string | undefined =>
  origins[service.kind] ?? service.provider?.name

export const placeInWords = ({ file, line }: Place): string => `${file}:${line}`

/** `src/db.ts:12`, if its provider's place is known. */
export const placeOf = ({ provider }: Service): string | undefined =>
  provider?.place && placeInWords(provider.place)

const inParentheses = (...parts: ReadonlyArray<string | undefined>): string => {
  const known = parts.filter((part) => part !== undefined)
  return known.length > 0 ? ` (${known.join(", ")})` : ""
}

/** Gives the origin and its place, with a fallback text for an unnamed provider. */
export const originInWords = (service: Service): string =>
  (originOf(service) ?? "an unnamed provider") + inParentheses(placeOf(service))

/** `Db = DbPostgres`, `Db = DbLive (src/db.ts:12)` or `Db (no provider)`. */
export const headline = (service: Service, name: string = service.name): string => {
  const origin = originOf(service)
  return service.kind === "provided" && origin !== undefined
    ? `${name} = ${originInWords(service)}`
    : name + inParentheses(origin, placeOf(service))
}

export const wrapperNames = (wrappers: ReadonlyArray<Source>): string =>
  wrappers.map(({ name }) => name ?? "an unnamed wrapper").join(", then ")

/** The facts that are unusual about a service, each as a short badge and as a phrase. */
export const factsOf = (service: Service): Array<{ readonly badge: string; readonly text: string }> => {
  const { lifetime, isPrivate, candidates, candidate, isDefault, defaults, overrides, wrappers, only, use } =
    service
  const { module, isHidden, sets } = service
  const facts: Array<[applies: boolean, badge: string, text: string]> = [
    [lifetime !== "application", lifetime, `per ${lifetime}`],
    [isPrivate && candidate === undefined, "private", "private"],
    [module !== undefined && !isHidden, "", `in module ${module}`],
    [
      isHidden === true,
      "private",
      module === undefined ? "private to its module" : `private to module ${module}`,
    ],
    [service.isAmbient === true, "ambient", "ambient"],
    [service.isSealed === true, "sealed", "sealed"],
    [sets !== undefined, sets ?? "", `sets the ${sets}`],
    [candidates.length > 0, "choice", `a choice of ${candidates.join(", ")}`],
    [candidate !== undefined, `if ${candidate}`, `if ${candidate} is chosen`],
    [isDefault, "default", "a default"],
    [defaults.length > 0, "over default", `in place of the default, ${defaults.join(", ")}`],
    [overrides.length > 0, "override", `overrides ${overrides.join(", ")}`],
    [wrappers.length > 0, "wrapped", `wrapped by ${wrapperNames(wrappers)}`],
    [only !== undefined, "restricted", `for ${only?.join(" and ")} only`],
    [use === "root", "root", "a root"],
    [use === "unused", "unused", "unused"],
    [use === "unneeded" && isService(service) && !service.isAmbient, "", "no provider needs it"],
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
  sealed: "seals",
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
export const countsOf = ({ services, faults }: Pick<WiringGraph, "services" | "faults">): string => {
  const modules = new Set(services.flatMap(({ module }) => module ?? [])).size
  const plain = services.filter(isOpaque).length
  const unused = services.filter(({ use }) => use === "unused").length
  return [
    count(services.filter(isService).length, "service"),
    ...(modules > 0 ? [count(modules, "module")] : []),
    ...(plain > 0 ? [count(plain, "plain layer")] : []),
    ...(unused > 0 ? [`${unused} unused`] : []),
    ...(faults.length > 0 ? [count(faults.length, "fault")] : []),
  ].join(", ")
}
