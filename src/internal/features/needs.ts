/** Needs that hand their service over in another form. */
import * as Option from "effect/Option"
import { typed } from "../model/cast.ts"
import { type AnyTag, type Handover, keyOf, NeedId } from "../model/node.ts"
import { handoverOf } from "./provider.ts"

/** Hands over `present(service)`, and for a reference that nothing sets, `present(default)`. */
const mapped = (tag: AnyTag, present: (service: unknown, consumer: string) => unknown): Handover => {
  const absent = handoverOf(tag)?.absent
  return absent
    ? { tag, present, absent: (consumer) => present(absent(consumer), consumer) }
    : { tag, present }
}

/** A need that hands its service over in another form. */
const toNeed = <N>(handover: Handover): N => {
  keyOf(handover.tag)
  return typed({ [NeedId]: handover })
}

export const optional = <N>(tag: AnyTag): N => toNeed({ absent: Option.none, ...mapped(tag, Option.some) })

export const view = <N>(tag: AnyTag, toView: (service: never, consumer: string) => unknown): N =>
  toNeed(mapped(tag, typed(toView)))
