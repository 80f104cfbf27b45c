import type { Graph, Service, WiringGraph } from "./model.ts"
import { environmentNamed } from "./suggest.ts"
import { hints, isOpaque, needWords, originInWords, summary, toText, wrapperNames } from "./words.ts"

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
    [...own].flatMap(([key, service]) => (other.has(key) ? [] : `${sign} ${summary(service, service.id)}`))
  const lines = [
    ...[...before].flatMap(([key, service]) => (after.has(key) ? changes(service, after.get(key)!) : [])),
    ...alone("-", before, after),
    ...alone("+", after, before),
  ]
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
    ...(use(a) === use(b) ? [] : [change(use(a), use(b))]),
  ].map((line) => `    ${line}`)
  if (!sameProvider(a, b)) return [`~ ${a.id}: ${change(originInWords(a), originInWords(b))}`, ...details]
  return details.length > 0 ? [`~ ${a.id}`, ...details] : []
}

/** What a service holds is left out, as each such service has a line of its own. */
const needsAlone = (verb: string, own: Service, other: Service): Array<string> => {
  const words = ({ needs }: Service) =>
    needs.flatMap(({ id, kind }) =>
      kind === "holds" ? [] : id + (needWords[kind] && ` (${needWords[kind]})`),
    )
  const shared = new Set(words(other))
  const alone = words(own).filter((need) => !shared.has(need))
  return alone.length > 0 ? [`${verb} ${alone.join(", ")}`] : []
}
