import { typed } from "../model/cast.ts"
import type { Boundary, Deadlines } from "../model/options.ts"
import { checkEntries, toWiring } from "../model/wiring.ts"
import { type Chosen, chosenIn } from "../plan/describe.ts"
import { plan } from "../plan/plan.ts"
import { toLayer as build } from "../runtime/layer.ts"

export const make = <W>(entries: ReadonlyArray<unknown>): W => toWiring({ entries: checkEntries(entries) })

export const toLayer = <L>(self: unknown, options?: Boundary & Deadlines): L =>
  typed(build(checkEntries([self]), { ...options }))

export const describe = (self: unknown, options?: Boundary): ReadonlyArray<Chosen> =>
  chosenIn(plan(checkEntries([self]), { ...options }).plan)
