import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import { isInterruption, makeTag, servicesOf, updateContext } from "../adapter/effect.ts"
import { toLayer } from "../runtime/layer.ts"
import { typed } from "../model/cast.ts"
import { type ErrorClass, errorClass } from "../model/fault.ts"
import { type AnyTag, isReference, keyOf, nodeOf } from "../model/node.ts"
import { plan } from "../plan/plan.ts"

interface Contract {
  readonly provides: AnyTag
  readonly offers: ReadonlyArray<AnyTag>
  readonly version: number
  readonly import: (specifier: string) => Promise<unknown>
}

/** Why a plugin was turned down. Only `"BuildFailed"` comes after its provider has run. */
export type Reason =
  | "NotFound"
  | "ImportFailed"
  | "NotAPlugin"
  | "WrongVersion"
  | "WrongService"
  | "NotOffered"
  | "BuildFailed"

const Base: ErrorClass<
  "PluginError",
  { readonly reason: Reason; readonly specifier: string; readonly message: string; readonly cause?: unknown }
> = /* @__PURE__ */ errorClass("PluginError")

/** A plugin could not be loaded, does not fit its contract, or failed to build. */
export class PluginError extends Base {}

const messageOf = (cause: unknown): string => {
  if (cause instanceof Error) return cause.message
  // `String` throws on an object without a prototype.
  return "toString" in Object(cause) ? String(cause) : "an object"
}

/**
 * Node names the module that it looked for, and the one that imports it. If the first is another, or the second is the
 * plugin, then the plugin exists and one of its imports does not.
 */
const isNotFound = (cause: unknown, specifier: string): boolean => {
  const [, sought, importer = ""] =
    /^Cannot find (?:module|package) '(.*?)'(?: imported from (.*))?$/m.exec(
      messageOf(cause).replaceAll("\\", "/"),
    ) ?? []
  if (sought === undefined) return false
  if (!/^(\.|\/|file:)/.test(specifier))
    return (
      sought === specifier ||
      specifier.startsWith(`${sought}/`) ||
      sought.endsWith(`/node_modules/${specifier}`)
    )
  const path = specifier
    .replace(/^file:\/\/\/?|^(\.\.?\/)+|^\/|[?#].*/g, "")
    .replace(/%(?![\da-f]{2})/gi, "%25")
  const isIt = (file: string) => `/${file}`.endsWith(`/${decodeURIComponent(path)}`)
  return sought === specifier || (isIt(sought) && !isIt(importer))
}

export const loadPlugin = <Shape>(
  contract: Contract,
  specifier: string,
): Effect.Effect<Shape, PluginError, Scope.Scope> =>
  Effect.gen(function* () {
    const refusal = (reason: Reason, text: string, cause?: unknown) =>
      new PluginError({
        reason,
        specifier,
        cause,
        message: `The plugin ${JSON.stringify(specifier)} ${text}`,
      })
    const wanted = keyOf(contract.provides)
    const offered = contract.offers.map(keyOf)

    const exported = yield* Effect.tryPromise({
      try: () => contract.import(specifier),
      catch: (cause) =>
        isNotFound(cause, specifier)
          ? refusal("NotFound", "was not found; install it beside the application, and restart", cause)
          : refusal("ImportFailed", `threw on import: ${messageOf(cause)}`, cause),
    })
    const isModule = Schema.is(Schema.Struct({ contract: Schema.Number, default: Schema.Unknown }))(exported)
    const node = isModule && nodeOf(exported.default)
    if (isModule && Layer.isLayer(exported.default) && (!node || node.kind === "plain"))
      return yield* refusal(
        "NotAPlugin",
        "exports a plain layer as its default; declare it with Provider.fromLayer",
      )
    if (!isModule || !node) {
      return yield* refusal("NotAPlugin", "must export a provider as its default, and a number as `contract`")
    }
    if (exported.contract !== contract.version) {
      return yield* refusal(
        "WrongVersion",
        `is for contract ${exported.contract}, but the application has contract ${contract.version}`,
      )
    }
    if (!node.provides.includes(wanted) || node.role === "wrapper") {
      return yield* refusal(
        "WrongService",
        `must provide ${wanted}, but provides ${(!node.role && node.provides.join(", ")) || "nothing"}`,
      )
    }
    const options = { roots: [contract.provides], needs: contract.offers }
    const planned = plan([exported.default], options)
    const { faults } = planned
    const unoffered = faults.filter(({ kind }) => kind === "missing").flatMap(({ services }) => services)
    if (unoffered.length > 0) {
      const offer = offered.join(", ") || "nothing"
      return yield* refusal(
        "NotOffered",
        `needs ${[...new Set(unoffered)].join(", ")}, but the application offers ${offer}`,
      )
    }
    if (faults[0]) return yield* refusal("NotAPlugin", `is not sound: ${faults[0].message}`)

    // An optional need must not pick up a service that the host happens to have, but does not offer.
    const withheld = node.needs.filter(({ key, tag }) => !offered.includes(key) && !isReference(tag))
    const withhold = Context.omit(...withheld.map(({ key }) => makeTag<unknown, unknown>(key)))<never>
    // A defect is the plugin's failure too: the application is to keep running.
    const context = yield* Effect.matchCauseEffect(
      updateContext(
        typed<Effect.Effect<Context.Context<never>, unknown>>(
          Layer.build(toLayer([exported.default], options, planned)),
        ),
        withhold,
      ),
      {
        onSuccess: Effect.succeed,
        onFailure: (cause) => {
          const error = Cause.squash(cause)
          return isInterruption(cause)
            ? Effect.interrupt
            : refusal("BuildFailed", `failed to build: ${messageOf(error)}`, error)
        },
      },
    )
    return typed<Shape>(servicesOf(context).get(wanted))
  })
