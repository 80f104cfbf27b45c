import type { Graph, Service, WiringGraph } from "../../model.ts"
import { environmentNamed } from "../../suggest.ts"
import { byModule, withoutModule } from "../byModule.ts"
import { hints, isOpaque, needWords, originInWords, summary, wrapperNames } from "../descriptions.ts"
import { toText } from "../printable.ts"

/** Text for a terminal: the services that only one of two environments has, or that they get differently. */
export const diff = ({ wirings }: Graph, from: string, to: string): string => {
  const names = wirings.flatMap(({ environment }) => environment ?? [])
  if (names.length === 0) throw new Error("A diff takes a set of environments, but this is a single wiring")
  const named = (input: string) => wirings[names.indexOf(environmentNamed(names, input))]!
  return toText(differences(named(from), named(to)))
}

/** What a service is matched by across environments. A plain layer has nothing but its identity. */
export const matchKey = (service: Service): string =>
  JSON.stringify(
    isOpaque(service) ? [service.owner, service.candidate, service.provider?.identity] : service.id,
  )

export const byMatchKey = ({ services }: WiringGraph): Map<string, Service> =>
  new Map(services.map((service) => [matchKey(service), service]))

/** Whether two environments get a service from the same provider, with the same wrappers. */
export const sameSource = (a: Service, b: Service): boolean => sameProvider(a, b) && sameWrappers(a, b)

const sameProvider = (a: Service, b: Service): boolean =>
  a.kind === b.kind && a.provider?.identity === b.provider?.identity

const sameWrappers = (a: Service, b: Service): boolean =>
  a.wrappers.length === b.wrappers.length &&
  a.wrappers.every(({ identity }, index) => identity === b.wrappers[index]!.identity)

export const differences = (from: WiringGraph, to: WiringGraph): Array<string> => {
  const before = byMatchKey(from)
  const after = byMatchKey(to)
  const alone = (sign: string, own: Map<string, Service>, other: Map<string, Service>) =>
    [...own].flatMap(([key, service]) =>
      other.has(key) ? [] : { service, lines: [`${sign} ${summary(withoutModule(service), service.id)}`] },
    )
  const changed = [...before].flatMap(([key, old]) => {
    const service = after.get(key)
    return service ? { service, lines: changes(old, service) } : []
  })
  const all = [...changed, ...alone("-", before, after), ...alone("+", after, before)]
  const groups = byModule(
    all.filter(({ lines }) => lines.length > 0),
    ({ service }) => service,
  )
  const lines = [...groups].flatMap(([module, entries]) => [
    ...(module === undefined ? [] : [`module ${module}:`]),
    ...entries.flatMap((entry) => entry.lines),
  ])
  const overridden = [from, to].some(({ services }) => services.some(({ kind }) => kind === "plain override"))
  return [
    `${from.environment} -> ${to.environment}${lines.length > 0 ? "" : ": no difference"}`,
    ...lines,
    ...[...new Set([from, to])].flatMap(({ environment, faults }) =>
      faults.map(({ message }) => `Fault in ${environment}: ${message}`),
    ),
    ...(overridden ? [`Hint: ${hints["plain override"]}`] : []),
  ]
}

const changes = (a: Service, b: Service): Array<string> => {
  const change = (old: string, next: string) => `${old} -> ${next}${old === next ? " (a different one)" : ""}`
  const wrappers = (service: Service) => wrapperNames(service.wrappers) || "none"
  const use = (service: Service) => (service.use === "unused" ? "unused" : "used")
  const details = [
    ...needsAlone("no longer needs", a, b),
    ...needsAlone("now needs", b, a),
    ...(sameWrappers(a, b) ? [] : [`wrappers: ${change(wrappers(a), wrappers(b))}`]),
    ...(a.module === b.module ? [] : [`module: ${a.module ?? "none"} -> ${b.module ?? "none"}`]),
    ...(!a.isAmbient === !b.isAmbient ? [] : [b.isAmbient ? "now ambient" : "no longer ambient"]),
    ...(use(a) === use(b) ? [] : [change(use(a), use(b))]),
  ].map((line) => `    ${line}`)
  if (!sameProvider(a, b)) return [`~ ${a.id}: ${change(originInWords(a), originInWords(b))}`, ...details]
  return details.length > 0 ? [`~ ${a.id}`, ...details] : []
}

/** What a service holds is left out, as each such service has a line of its own. */
const needsAlone = (verb: string, own: Service, other: Service): Array<string> => {
  const words = ({ needs }: Service) =>
    needs.flatMap(({ id, kind }) =>
      kind === "holds" ? [] : id + (needWords[kind] && ` (${kind === "sealed" ? kind : needWords[kind]})`),
    )
  const shared = new Set(words(other))
  const alone = words(own).filter((need) => !shared.has(need))
  return alone.length > 0 ? [`${verb} ${alone.join(", ")}`] : []
}
