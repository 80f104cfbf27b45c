/** Joins the layers of a scene with wirings. */
import { Effect } from "effect"
import * as Library from "effect-wiring"
import { opened } from "../joined.ts"
import type { Loose } from "../layers.ts"
import { once } from "../observer.ts"
import { bodyOf, provideEach, read, unsealedLayerOf } from "./layers.ts"
import {
  allEntriesOf,
  type Application,
  entriesIn,
  entriesOf,
  type Entry,
  isEntry,
  type Lifetime as LifetimeSpec,
  openNeedsOf,
  overridesIn,
  ownSpecsOf,
  type PrivatePart,
  type Spec,
  specsOf,
  type Wrapper as WrapperSpec,
} from "./model.ts"
import type { Join } from "./perform.ts"
import { type Instance, tagOf } from "./recorder.ts"

type Unchecked<Result> = Record<string, (...args: Array<unknown>) => Result>
type Opener = Library.Lifetime.Opener<{}, never, unknown>
const { Choice, Lazy, Lifetime, Provider, Qualifier, Wiring, Wrapper } = Library as unknown as Record<
  "Lazy" | "Lifetime",
  Unchecked<Effect.Effect<Opener> & { provider: Loose }>
> &
  Record<"Choice" | "Provider" | "Qualifier" | "Wiring" | "Wrapper", Unchecked<Loose>>

const tagsOf = (specs: ReadonlyArray<Spec>) => [...new Set(specs.map(({ key }) => tagOf(key)))]
const needsOf = (specs: ReadonlyArray<Spec>) => Object.fromEntries(specs.map(({ key }) => [key, tagOf(key)]))

const Rules = Library.Collection.make<string>()("Rules")
const gathering = (member: string) => [Rules.provider, Provider.value(Rules.member(member), member)]

export const joinWithWirings: Join = (scene, recorder) => {
  const plain = once((spec: Spec) =>
    provideEach(unsealedLayerOf(spec, recorder, sealed), spec.seals.map(sealed)),
  )
  const declared = once((spec: Spec) =>
    Provider.fromLayer(plain(spec), { provides: tagsOf([spec]), needs: tagsOf(openNeedsOf(spec)) }),
  )
  const provider = once((spec: Spec) =>
    Provider.make(tagOf(spec.key), needsOf(openNeedsOf(spec)), () => bodyOf(spec, recorder, sealed)),
  )
  const inForm = (spec: Spec, form: Entry["form"]) => ({ plain, declared, provider })[form ?? "plain"](spec)
  const listed = ({ spec, form }: Entry) => inForm(spec, form)
  const everyEntry = scene.applications.flatMap(allEntriesOf)
  const sealed = (spec: Spec): Loose => {
    const form = everyEntry.find((entry) => entry.spec === spec)?.form
    return form === "provider" || spec.sealedAsDeclared ? inForm(spec, form) : plain(spec)
  }

  const withMocks = (wiring: Loose, entries: ReadonlyArray<Entry>) =>
    entries.reduce((mocked, entry) => {
      if (!entry.mock) return mocked
      const mock = inForm(entry.mock.spec, entry.form)
      return entry.mock.way === "swap"
        ? Wiring.swap(mocked, listed(entry), mock)
        : Wiring.override(mocked, mock)
    }, wiring)

  const wrapperOf = (spec: Spec, { name, needs }: WrapperSpec) =>
    Wrapper.make(tagOf(spec.key), needsOf(needs), (inner: Instance) =>
      Effect.flatMap(read(needs), (inputs) => recorder.acquire(name, [inner, ...inputs], inner.lookup)),
    )

  const providerOf = (part: PrivatePart, application: Application) => {
    const tag = tagOf(part.main.spec.key)
    const wiring = part.entries.length > 0 ? Wiring.make(...entriesIn(part).map(listed)) : listed(part.main)
    switch (part.way) {
      case "Choice":
        return Choice.make(tag, {}, () => Effect.succeed("chosen"), { chosen: wiring })
      case "Lazy":
        return Lazy.make(tag, wiring).provider
      case "Qualifier":
        return Qualifier.provider(Qualifier.make(tag, part.name), tag, wiring, {
          overrides: tagsOf(overridesIn(specsOf(part.entries), application)),
        })
    }
  }

  const lifetimeOf = once((lifetime: LifetimeSpec) =>
    Lifetime.make(lifetime.name, {
      wiring: withMocks(
        Wiring.make(...lifetime.entries.map(listed), ...(lifetime.gathers ? gathering(lifetime.name) : [])),
        lifetime.entries,
      ),
      given: needsOf(lifetime.given),
      overrides: tagsOf(overridesIn(ownSpecsOf(lifetime), scene.applications[0]!)),
    }),
  )

  const listOf = (application: Application) => {
    const placed = application.items.flatMap((item, index) => {
      if (!isEntry(item)) return [{ at: index, layer: providerOf(item, application) }]
      const at = item.wrappersAt ?? index
      const wrappers = item.wrappers.map((wrapper) => ({ at, layer: wrapperOf(item.spec, wrapper) }))
      return [{ at: index, layer: listed(item) }, ...wrappers]
    })
    return [
      ...placed.toSorted((a, b) => a.at - b.at).map(({ layer }) => layer),
      ...application.lifetimes.map((lifetime) => lifetimeOf(lifetime).provider),
      ...(application.lifetimes.some(({ gathers }) => gathers) ? gathering(application.name) : []),
    ]
  }

  const layerOf = once((application: Application) => {
    const wiring = withMocks(Wiring.make(...listOf(application)), entriesOf(application))
    return Wiring.toLayer(wiring, application.roots ? { roots: tagsOf(application.roots) } : {})
  })

  return {
    layerOf,
    outside: sealed,
    within: (lifetime, way, given, program) =>
      Effect.flatMap(lifetimeOf(lifetime), ({ run, open }) =>
        way === "run" ? run(given, program) : opened(open(given), program),
      ),
  }
}
