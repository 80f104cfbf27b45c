/** The keys of the services that wirings are made of. A key's spelling tells its kind of tag. */

const numbered = (prefix: string, count: number) => Array.from({ length: count }, (_, n) => `${prefix}${n}`)

export const classKeys = numbered("C", 48)
export const functionKeys = numbered("F", 14)
export const qualifiedKeys = ["C0[second]", "C1[second]"]
/** Each is also the type of its tag's identifier, which is how a compile error names it. */
export const primitiveKeys = ["string", "number", "boolean"]
export const referenceKeys = numbered("R", 3)
/** Their services are objects of an Effect, so that a reloadable part can expose them. */
export const objectKeys = numbered("O", 6)
/** A service that the generator never provides. */
export const absentKey = "Nowhere"
export const listKey = "List"
/** The members of the collection, each with its `order`. */
export const memberOrders: Record<string, number> = { "List#a": 0, "List#b": 0, "List#c": -1, "List#d": 1 }
export const tableKey = "Table"
export const cellKeys = ["Table[a]", "Table[b]"]

/** What a reference is where nothing sets it. */
export const unset = "default"

export const isMember = (key: string) => key in memberOrders
export const isReference = (key: string) => referenceKeys.includes(key)
/** Whether the service opens a lifetime, builds a lazy part or controls a reloadable one. */
export const isOpener = (key: string) => /( lifetime|\[lazy\]| control)$/.test(key)
/** Whether the service stands for a text, which any generated provider can give. */
export const isText = (key: string) => key !== listKey && key !== tableKey && !isOpener(key)
