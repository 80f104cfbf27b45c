import type { Service } from "../model.ts"

/** Groups `items` by module, in order of first appearance. Items in no module come first, under `undefined`. */
export const byModule = <Item>(
  items: Iterable<Item>,
  serviceOf: (item: Item) => Service,
): Map<string | undefined, Array<Item>> => {
  const groups = new Map<string | undefined, Array<Item>>([[undefined, []]])
  for (const item of items) {
    const { module } = serviceOf(item)
    if (!groups.has(module)) groups.set(module, [])
    groups.get(module)!.push(item)
  }
  return groups
}

/** A service as it is described under a heading or in a frame that has named its module already. */
export const withoutModule = (service: Service): Service => ({ ...service, module: undefined })
