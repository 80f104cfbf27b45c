import type { Need, Service, WiringGraph } from "./model.ts"

/** An edge, as seen from one of its ends. */
export interface Link {
  readonly service: Service
  readonly kind: Need["kind"]
}

/** A wiring's edges, which can be followed in either direction. */
export interface Links {
  readonly needs: (service: Service) => ReadonlyArray<Link>
  readonly dependents: (service: Service) => ReadonlyArray<Link>
  /** Every edge, by the indexes of its ends in the list of services. */
  readonly edges: ReadonlyArray<{ readonly from: number; readonly to: number; readonly kind: Need["kind"] }>
  readonly indexOf: (service: Service) => number
}

export const linksOf = ({ services }: WiringGraph): Links => {
  const places = new Map(services.map(({ id }, index) => [id, index]))
  const indexOf = ({ id }: { readonly id: string }) => places.get(id)!
  const edges = services.flatMap(({ needs }, from) =>
    needs.map((need) => ({ from, to: indexOf(need), kind: need.kind })),
  )
  const dependents = services.map((): Array<Link> => [])
  for (const { from, to, kind } of edges) dependents[to]!.push({ service: services[from]!, kind })
  return {
    needs: ({ needs }) => needs.map((need) => ({ service: services[indexOf(need)]!, kind: need.kind })),
    dependents: (service) => dependents[indexOf(service)]!,
    edges,
    indexOf,
  }
}
