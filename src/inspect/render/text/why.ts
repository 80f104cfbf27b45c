import type { AnyTag } from "../../../internal/model/node.ts"
import { toKey } from "../../graph.ts"
import { linksOf } from "../../links.ts"
import type { Graph, Service, WiringGraph } from "../../model.ts"
import { closest, lastSegment } from "../../suggest.ts"
import { factsOf, headline, hintsOf, originInWords } from "../descriptions.ts"
import { toText } from "../printable.ts"
import { outline } from "./outline.ts"

/**
 * Text for a terminal: the provider that a service got in each environment, and the chains that need it.
 * A key may be in any case, and `Db` will do for `app/Db`. An unknown one throws, with a suggestion.
 */
export const why = ({ wirings }: Graph, service: AnyTag | string): string => {
  const isWanted = matcher(
    wirings.flatMap(({ services }) => services),
    service,
  )
  // Environments with the same answer share it.
  const answers = new Map<string, Array<string>>()
  for (const wiring of wirings) {
    const answer = toText(explain(wiring, wiring.services.filter(isWanted)))
    answers.set(answer, (answers.get(answer) ?? []).concat(wiring.environment ?? []))
  }
  return [...answers]
    .map(([answer, names]) =>
      names.length > 0 ? `${toText([`In ${names.join(", ")}:`])}\n${answer}` : answer,
    )
    .join("\n\n")
}

const matcher = (all: ReadonlyArray<Service>, service: AnyTag | string): ((each: Service) => boolean) => {
  const input = toKey(service)
  const loose = input.trim().toLowerCase()
  const exact = ({ name, id }: Service) => name === input || id === input
  const inexact = [
    ({ name }: Service) => name.toLowerCase() === loose,
    ({ name }: Service) => lastSegment(name).toLowerCase() === loose,
    ({ provider }: Service) => provider?.place !== undefined && provider.name?.toLowerCase() === loose,
  ]
  const found = (typeof service === "string" ? [exact, ...inexact] : [exact]).find((test) => all.some(test))
  if (found) return found
  const near = closest([...new Set(all.map(({ name }) => name))], loose).map((name) => JSON.stringify(name))
  const advice =
    near.length > 0
      ? `; did you mean ${near.join(" or ")}?`
      : all.some(({ kind }) => kind === "plain")
        ? ", unless a plain layer provides it"
        : ""
  throw new Error(`The wiring has no service ${JSON.stringify(input)}${advice}`)
}

const explain = (wiring: WiringGraph, found: ReadonlyArray<Service>): Array<string> => {
  if (found.length === 0) return ["No provider declares it, and none needs it."]
  const links = linksOf(wiring)
  const overrides = wiring.services.filter(({ kind }) => kind === "plain override")
  const wanted = new Set(found)
  const dependent = (service: Service) => {
    const marks = [
      ...(service.module === undefined ? [] : [`in module ${service.module}`]),
      ...(service.use === "root" ? ["a root"] : []),
    ]
    return headline(service, service.id) + (marks.length > 0 ? `  [${marks.join("; ")}]` : "")
  }
  const facts = found.flatMap((service) => {
    const needs = service.needs.flatMap(({ id, kind }) => (kind === "holds" || kind === "sealed" ? [] : id))
    const sealed = service.needs.flatMap(({ id, kind }) => (kind === "sealed" ? id : []))
    const isUnnamed = service.kind === "provided" && service.provider?.name === undefined
    return [
      isUnnamed ? `${service.id} = ${originInWords(service)}` : headline(service, service.id),
      ...factsOf({ ...service, faults: [] }).map(({ text }) => `  ${text}`),
      ...(needs.length > 0 ? [`  needs ${needs.join(", ")}`] : []),
      ...(sealed.length > 0 ? [`  seals ${sealed.join(", ")}`] : []),
      ...service.faults.map((message) => `  Fault: ${message}`),
    ]
  })
  // A candidate is needed only by its choice, which goes by the same name and has the chains.
  const needed = found.filter((service) =>
    links.dependents(service).some((link) => !wanted.has(link.service)),
  )
  // `holds` and `seals` would read backwards on the way up.
  const dependents = (service: Service) =>
    links
      .dependents(service)
      .map((link) =>
        link.kind === "holds" || link.kind === "sealed" ? { ...link, kind: "required" as const } : link,
      )
  const chains = outline(needed, dependents, (service) =>
    wanted.has(service) ? service.id : dependent(service),
  )
  return [
    ...facts,
    ...(chains.length > 0 ? ["", "Needed by:", ...chains] : []),
    ...hintsOf([...found, ...overrides]).map((hint) => `Hint: ${hint}`),
  ]
}
