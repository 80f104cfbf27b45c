import * as Effect from "effect/Effect"
import { typed } from "../../model/cast.ts"
import { type AnyTag, withFeature } from "../../model/node.ts"
import { reader, proxyOf } from "../proxies.ts"
import { toProvider } from "../providerLayer.ts"
import { longWaits } from "../longWaits.ts"
import { declare } from "../provider.ts"
import { wrappers } from "./pass.ts"

const Inner = "~inner"

export const wrapper = <P>(
  kind: "sync" | "effect",
  tag: AnyTag,
  needs: object,
  body: (inner: never, needs: never) => unknown,
): P => {
  const withInner = { ...needs, [Inner]: tag }
  const node = declare(kind, [tag], withInner, ({ [Inner]: inner, ...rest }: Record<string, never>) =>
    body(typed(inner), typed(rest)),
  )
  // The wrapped service is always a wrapper's first need.
  const innerFirst = [node.needs.at(-1)!, ...node.needs.slice(0, -1)]
  return toProvider(withFeature({ ...node, needs: innerFirst, role: "wrapper" }, wrappers, longWaits))
}

export const extended = <T>(service: object, members: object): T => {
  const read = reader(service, (method) => method)
  return proxyOf(
    () => service,
    (key) => (Object.hasOwn(members, key) ? Reflect.get(members, key) : read(key)),
    { added: members },
  )
}

export const intercepted = <T>(service: object, around: (proceed: never, call: never) => unknown): T => {
  const pass = (result: unknown, method: string | symbol, args: ReadonlyArray<unknown>): unknown =>
    typeof method === "string" && Effect.isEffect(result)
      ? around(typed(result), typed({ method, args }))
      : result
  const read = reader(
    service,
    (method, key) =>
      (...args: Array<unknown>) =>
        pass(method(...args), key, args),
  )
  return proxyOf(
    () => service,
    (key) => {
      const member = read(key)
      return typeof member === "function" ? member : pass(member, key, [])
    },
    { call: (...args) => pass(Reflect.apply(typed<() => unknown>(service), undefined, args), "", args) },
  )
}
