/** Proxies of a service, which pass on whatever they do not change. */
import { typed } from "../model/cast.ts"

type Method = (...args: Array<unknown>) => unknown

/**
 * An object that reads each property through `read`, and is otherwise `service()`: same prototype, and same keys but for those of `added`.
 * The proxy's target is blank, since a proxy may not differ from a frozen target.
 */
export const proxyOf = <T>(
  service: () => object,
  read: (key: string | symbol) => unknown,
  { call, added = {} }: { readonly call?: Method; readonly added?: object } = {},
): T =>
  typed(
    new Proxy(typeof service() === "function" ? () => {} : {}, {
      get: (_, key) => read(key),
      set: (_, key, value) => Reflect.set(service(), key, value),
      has: (_, key) => key in service() || Object.hasOwn(added, key),
      ownKeys: () => [...new Set([...Reflect.ownKeys(service()), ...Reflect.ownKeys(added)])],
      getPrototypeOf: () => Reflect.getPrototypeOf(service()),
      getOwnPropertyDescriptor: (_, key) => {
        const own =
          Reflect.getOwnPropertyDescriptor(added, key) ?? Reflect.getOwnPropertyDescriptor(service(), key)
        return own && { configurable: true, enumerable: own.enumerable === true, get: () => read(key) }
      },
      apply: (_, self, args) => (call ? call(...args) : Reflect.apply(typed<Method>(service()), self, args)),
    }),
  )

/**
 * Reads `service`'s properties with `service` as `this`, so that getters and private fields keep working.
 * A method comes back as `wrap` makes it, and is the same function each time.
 */
export const reader = (
  service: object,
  wrap: (method: Method, key: string | symbol) => Method,
): ((key: string | symbol) => unknown) => {
  const wrapped = new Map<string | symbol, [Method, unknown]>()
  return (key) => {
    const value: unknown = Reflect.get(service, key)
    if (typeof value !== "function" || key === "constructor") return value
    const method = typed<Method>(value)
    if (wrapped.get(key)?.[0] !== method) {
      const bound = wrap((...args) => Reflect.apply(method, service, args), key)
      // As a proxy it keeps its own members, and a class can still be constructed.
      wrapped.set(key, [method, new Proxy(method, { apply: (_, __, args) => bound(...args) })])
    }
    return wrapped.get(key)?.[1]
  }
}
