import type * as Context from "effect/Context"
import { lookup, makeContext, servicesOf } from "./effect.ts"

/** What a lookup gives for a service that is not there. `undefined` is a valid service. */
export const Absent: unique symbol = Symbol()

const absent = (): unknown => Absent

/** The service under `key`, or `Absent`. */
export const find = (context: Context.Context<never>, key: string): unknown => lookup(context, key, absent)

type Services = ReadonlyMap<string, unknown>

class Overlay implements Services {
  // Effect reads the size to judge whether a copy would be cheap. A true count would cost that copy.
  readonly size: number = Number.MAX_SAFE_INTEGER
  private readonly own: Services
  private readonly under: Context.Context<never>

  constructor(own: Services, under: Context.Context<never>) {
    this.own = own
    this.under = under
  }
  get(key: string): unknown {
    const service = this.own.has(key) ? this.own.get(key) : find(this.under, key)
    return service === Absent ? undefined : service
  }
  has(key: string): boolean {
    return this.own.has(key) || find(this.under, key) !== Absent
  }
  private flat(): Services {
    const all = new Map(servicesOf(this.under))
    this.own.forEach((service, key) => all.set(key, service))
    return all
  }
  forEach(each: (service: unknown, key: string, map: Services) => void): void {
    this.flat().forEach(each)
  }
  keys(): MapIterator<string> {
    return this.flat().keys()
  }
  values(): MapIterator<unknown> {
    return this.flat().values()
  }
  entries(): MapIterator<[string, unknown]> {
    return this.flat().entries()
  }
  [Symbol.iterator](): MapIterator<[string, unknown]> {
    return this.entries()
  }
}

/** `under` with `own` on top. Unlike `Context.merge` it copies neither, so its cost is constant. */
export const overlay = (under: Context.Context<never>, own: Services): Context.Context<never> =>
  makeContext(new Overlay(own, under))
