/** Finds wiring that compiles and starts, but is probably a mistake. Each kind of warning has one function. */
import type { Inspection } from "../../../../inspect/builder/inspection.ts"
import type { Service, Source } from "../../../../inspect/model.ts"
import { headline, placeInWords } from "../../../../inspect/render/descriptions.ts"
import type { Project } from "../../../source/index.ts"
import { chainLine, chainsOf } from "../chains.ts"
import type { Finding } from "../finding.ts"
import { duplicateProviders } from "./duplicateProviders.ts"
import { grouped, identityOf, nameOf, namesOf, type Warning } from "./warning.ts"

export const warningsIn = (inspections: ReadonlyArray<Inspection>, project: Project): Array<Finding> => {
  // A provider that several environments share is there for those that use it.
  const inUse = new Set(inspections.flatMap((each) => usedIn(each).map(({ provider }) => provider?.identity)))
  return inspections.flatMap((inspection) => {
    const { graph } = inspection
    const chains = chainsOf(graph)
    const warnings = [
      // A faulty wiring is pruned as it never will be.
      ...(graph.faults.length > 0 ? [] : [...unused(inspection, inUse), ...droppedTasks(inspection)]),
      ...duplicateProviders(inspection, project),
      ...partialMocks(inspection),
      ...notAmbient(inspection),
      ...untyped(inspection),
    ]
    return warnings.map(({ message, service, hasChain, others = [] }) => ({
      severity: "warning",
      message,
      place: service.provider?.place,
      details: [...(hasChain ? chainLine(chains(service)) : []), ...others.map((other) => headline(other))],
      environments: graph.environment === undefined ? [] : [graph.environment],
    }))
  })
}

/** Without roots the program may use whatever it can see, so only what it cannot see is known to be idle. */
const usedIn = ({ graph: { services }, isByHand }: Inspection): Array<Service> => {
  const isClosed = isByHand || services.some(({ use }) => use === "root")
  return services.filter(
    ({ use, isHidden, isAmbient, sets }) =>
      use !== "unused" && (use !== "unneeded" || isAmbient || sets || !(isHidden || isClosed)),
  )
}

const unused = (
  { graph, unlinkedNeeds }: Inspection,
  inUse: ReadonlySet<number | undefined>,
): Array<Warning> => {
  const gone = new Set(graph.services.flatMap(({ id, use }) => (use === "unused" ? id : [])))
  // A layer whose needs are not known may be using anything.
  const isKnown = unlinkedNeeds !== "any" && graph.services.every(({ kind }) => kind !== "plain")
  const idle = graph.services.filter(
    (service) =>
      service.kind === "provided" &&
      !inUse.has(identityOf(service)) &&
      (service.use === "unused" || (isKnown && !unlinkedNeeds.has(service.name))) &&
      !(service.isDefault || service.isSealed || service.sets || gone.has(service.owner ?? "")),
  )
  return grouped(idle, identityOf).map((services) => {
    const service = services[0]!
    const reason =
      service.use === "unused"
        ? `no root needs ${namesOf(services)}, so it is never built`
        : `it is built, but no layer needs ${namesOf(services)} and the program does not get it`
    return { service, message: `${nameOf(service)} is unused: ${reason}` }
  })
}

const droppedTasks = ({ graph }: Inspection): Array<Warning> => {
  const gone = new Set(graph.services.flatMap(({ id, use }) => (use === "unused" ? id : [])))
  return graph.services
    .filter(({ kind, use }) => (kind === "task" || kind === "plain") && use === "unused")
    .filter(({ isSealed, sets, owner }) => !isSealed && !sets && !gone.has(owner ?? ""))
    .map((service) => ({
      service,
      message: `${service.name} never runs, as roots drop what provides no service; hide services with Module.make instead`,
    }))
}

const inWords = ({ name = "its real layer", place }: Source): string =>
  place ? `${name} (${placeInWords(place)})` : name

const partialMocks = ({ partial }: Inspection): Array<Warning> =>
  partial.map(({ mock, real }) => ({
    service: mock,
    message: `${mock.name} is mocked, but ${inWords(real)} is still built for its other services`,
  }))

const notAmbient = ({ graph, listed, isByHand }: Inspection): Array<Warning> => {
  const setters = graph.services.filter(
    (each) => (!isByHand || listed.has(each)) && each.sets && !each.isAmbient && !each.isSealed,
  )
  return grouped(setters, identityOf).map(([service]) => ({
    service: service!,
    message: `${nameOf(service!)} sets the ${service!.sets}, but is not ambient, so providers do not see it; list it with Provider.ambient`,
  }))
}

/** In a wiring, the compiler refuses such a layer. */
const untyped = ({ graph, isByHand }: Inspection): Array<Warning> =>
  graph.services
    .filter(({ kind }) => isByHand && kind === "plain")
    .map((service) => ({
      service,
      message: `${service.name} was not checked, as its type does not say what it provides and needs`,
      hasChain: true,
    }))
