/** Warns of two layers that build the same service, where one is sealed and so out of the wiring's reach. */
import type { Inspection } from "../../../../inspect/builder/inspection.ts"
import { isFresh } from "../../../../inspect/builder/layerWalker.ts"
import { linksOf } from "../../../../inspect/links.ts"
import type { Service } from "../../../../inspect/model.ts"
import type { Project, SourceLayer } from "../../../source/index.ts"
import { grouped, identityOf, nameOf, namesOf, type Warning } from "./warning.ts"

export const duplicateProviders = (
  { graph, sourceLayers, listed, isByHand }: Inspection,
  project: Project,
): Array<Warning> => {
  const links = linksOf(graph)
  const isSealed = (service: Service) => service.isSealed === true || (isByHand && !listed.has(service))
  const isShown = (service: Service) =>
    !isSealed(service) && !service.isPrivate && (!service.isHidden || isMock(service))
  // A layer that is built on a service to provide it anew is a wrapper, as it is written by hand.
  const wraps = (outer: Service, inner: Service) =>
    links.needs(outer).some(({ service }) => service === inner)
  const isDeliberate = (service: Service) => sourceLayers.has(service) && isFresh(sourceLayers.get(service)!)
  const areDuplicates = (a: Service, b: Service) =>
    identityOf(a) !== identityOf(b) &&
    (isMock(a) || ![a, b].some(isDeliberate)) &&
    !wraps(a, b) &&
    !wraps(b, a) &&
    !overlap(sourceLayers.get(a), sourceLayers.get(b), project)

  const built = graph.services.filter(({ kind, use }) => kind === "provided" && use !== "unused")
  const firstOf = new Map(
    grouped(built, ({ name }) => name).flatMap((sameKey) => {
      const first = sameKey.find(isShown) ?? sameKey.find(isSealed)
      return sameKey.flatMap((each) =>
        first && isSealed(each) && areDuplicates(first, each) ? [[each, first] as const] : [],
      )
    }),
  )
  const byLayers = (service: Service) => `${identityOf(service)} ${identityOf(firstOf.get(service)!)}`
  return grouped([...firstOf.keys()], byLayers).map((services) => {
    const service = services[0]!
    const first = firstOf.get(service)!
    const keys = services.length > 1 ? `each of ${namesOf(services)}` : service.name
    const message = isSealed(first)
      ? `${keys} has two different sealed providers, and both are built`
      : isMock(first)
        ? `${keys} is mocked, but ${nameOf(service)} is sealed where the mock does not reach, and is still built`
        : `${keys} is listed, but ${nameOf(service)} is sealed in another layer, which gets that one instead`
    return { service, message, hasChain: true, others: [first, service] }
  })
}

const isMock = ({ overrides }: Service): boolean => overrides.length > 0

/** Packages bundle each other's constant layers, as Node's HTTP server does its file system. Their source does not show it. */
const overlap = (a: SourceLayer | undefined, b: SourceLayer | undefined, { reader }: Project): boolean => {
  const origins = [a, b].map((layer) => layer && reader.originOf(layer))
  return (
    origins.every((origin) => origin?.callee !== undefined && !origin.callee.name.startsWith("Layer.")) &&
    origins.some((origin) => origin?.variable !== undefined && origin.variable.value === undefined)
  )
}
