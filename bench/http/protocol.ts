/** What the servers and their load agree on. */
import type { Node } from "../contender.ts"

export const host = "127.0.0.1"

export const reply = (last: Node, base: Node): string => `${last.n - base.n} services.`

export const expected = "5 services."
