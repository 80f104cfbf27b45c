/** Providers that build a child wiring. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { defaultOf } from "../../adapter/effect.ts"
import {
  type AnyTag,
  checkTags,
  type Child,
  isReference,
  type Node,
  none,
  withFeature,
} from "../../model/node.ts"
import { checkEntries } from "../../model/wiring.ts"
import type { Step } from "../../plan/step.ts"
import type { Build } from "../../runtime/build.ts"
import { longWaits } from "../longWaits.ts"
import { declare } from "../provider.ts"
import { toProvider } from "../providerLayer.ts"
import { type Open, opensOf } from "./parent.ts"
import { children as childrenFeature } from "./pass.ts"

export const part = (
  label: string,
  entry: unknown,
  exposes: ReadonlyArray<AnyTag>,
  { makesAnother = false, inputs = none }: Partial<Pick<Child, "makesAnother" | "inputs">> = {},
): Child => ({
  label,
  lifetime: false,
  makesAnother,
  inputs,
  entries: checkEntries([entry]),
  overrides: checkTags([...exposes, ...inputs]),
})

/** A provider of `tags` with `children`. Its `body` gets a way to open each. */
export const parent = <P>(
  kind: Node["kind"],
  tags: ReadonlyArray<AnyTag>,
  needs: object,
  children: ReadonlyArray<Child>,
  body: (needs: never, children: ReadonlyArray<Open>) => Effect.Effect<unknown, unknown, Scope.Scope>,
): P => {
  const node = declare(kind, tags, needs, (given, _self, build: Build, step: Step) =>
    body(given, opensOf(build, step)),
  )
  return toProvider(withFeature({ ...node, children, readsBuild: true }, childrenFeature, longWaits))
}

/** A service that a private part was built for. A reference that nothing sets has its default. */
export const serviceIn = (build: Build, tag: AnyTag): unknown => {
  const services = build.services.visibleIn()
  return services.has(tag.key) || !isReference(tag) ? services.get(tag.key) : defaultOf(tag)
}

/** Builds a child once, for as long as the calling provider lasts, and gives its service. */
export const serviceOf = (open: Open, tag: AnyTag): Effect.Effect<unknown, unknown, Scope.Scope> =>
  Effect.suspend(() => {
    const build = open()
    return Effect.addFinalizer((exit) => build.release(exit)).pipe(
      Effect.andThen(build.start()),
      Effect.map(() => serviceIn(build, tag)),
    )
  })
