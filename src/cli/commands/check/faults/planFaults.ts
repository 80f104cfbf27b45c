/** The planner's faults, each with its place and its chain. */
import type { FaultyEntry, Inspection } from "../../../../inspect/builder/inspection.ts"
import { headline, placeInWords } from "../../../../inspect/render/descriptions.ts"
import type { Fault } from "../../../../internal/model/fault.ts"
import { chainLine, chainsOf } from "../chains.ts"
import type { Finding } from "../finding.ts"

/** These are about a need, where the chain ends. The others are about a provider. */
const aboutNeed: ReadonlyArray<Fault["kind"]> = ["missing", "order", "captive"]

export const planFaultsIn = ({ graph, faultyEntries }: Inspection): Array<Finding> => {
  const chains = chainsOf(graph)
  return graph.faults.map((fault) => {
    const all = faultyEntries.get(fault) ?? []
    // Of two providers, the later is the one too many.
    const { provider, service } = (fault.kind === "duplicate" ? all.at(-1) : all[0]) ?? {}
    const need = aboutNeed.includes(fault.kind) ? fault.services.filter((key) => key !== service?.name) : []
    return {
      severity: "fault",
      message: fault.message,
      place: provider?.place,
      details: [
        ...(service ? chainLine([...chains(service), ...need]) : []),
        ...(all.length > 1 ? all.slice(0, 12).flatMap(inWords) : []),
      ],
      environments: graph.environment === undefined ? [] : [graph.environment],
    }
  })
}

const inWords = ({ provider, service }: FaultyEntry): Array<string> =>
  service ? [headline({ ...service, provider })] : provider?.place ? [placeInWords(provider.place)] : []
