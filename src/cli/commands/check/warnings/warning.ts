import type { Service } from "../../../../inspect/model.ts"

export interface Warning {
  readonly message: string
  /** The service whose provider it is about. */
  readonly service: Service
  /** Whether to say how the roots come to `service`. */
  readonly hasChain?: boolean
  /** Those to list under it, with their places. */
  readonly others?: ReadonlyArray<Service>
}

export const nameOf = ({ provider, name }: Service): string => provider?.name ?? `the provider of ${name}`

export const namesOf = (services: ReadonlyArray<Service>): string =>
  services.map(({ name }) => name).join(", ")

export const identityOf = ({ provider }: Service): number | undefined => provider?.identity

export const grouped = <Key>(
  services: ReadonlyArray<Service>,
  keyOf: (service: Service) => Key,
): Array<Array<Service>> => {
  const groups = new Map<Key, Array<Service>>()
  for (const service of services) {
    const key = keyOf(service)
    if (!groups.has(key)) groups.set(key, [])
    groups.get(key)!.push(service)
  }
  return [...groups.values()]
}
