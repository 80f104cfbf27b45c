import { typed } from "../model/cast.ts"
import { notOneOf } from "../model/pick.ts"
import { toProvider } from "./providerLayer.ts"
import { declare } from "./provider.ts"
import { bareTag, tagWith } from "./tag.ts"

export const keyed = <T>(name: string, keys: ReadonlyArray<string>): T => {
  const tags = new Map<string, unknown>(keys.map((key) => [key, bareTag(`${name}[${key}]`)]))
  const listed = [...tags.keys()]
  // Without a prototype, no key from outside can find `constructor`, and `__proto__` is a key like any.
  const record = (services: Record<number, unknown>) =>
    Object.freeze(
      Object.setPrototypeOf(Object.fromEntries(listed.map((key, index) => [key, services[index]])), null),
    )
  return tagWith(name, (tag) => ({
    keys: listed,
    at: (key: string) => {
      if (tags.has(key)) return tags.get(key)
      throw new TypeError(`${name} was asked for ${notOneOf(listed, key)}`)
    },
    provider: toProvider(declare("sync", [tag], [...tags.values()], record)),
  }))
}

export const dispatchOn = <A>(
  handlers: Readonly<Record<string, (input: never) => unknown>>,
  field: string,
  input: unknown,
): A => {
  const key = typed<Record<string, string>>(input)[field]!
  if (Object.hasOwn(handlers, key)) return typed(handlers[key]!(typed(input)))
  throw new TypeError(`${field} is ${notOneOf(Object.keys(handlers), key)}`)
}
