/** Draws layers from their source: one that is wired by hand, and what is sealed in the entries of a wiring. */
import { bodyOf, markOf } from "../source/lookup.ts"
import type { Draft, Setting, Sheet } from "./graphBuilder.ts"
import type { SourceLayer, SourceService } from "../source/model.ts"
import { entriesOf } from "../source/walk.ts"

/** What meets a need, and whether the consumer has it built in. */
type Scope = (need: SourceService) => { readonly service: Draft; readonly isSealed: boolean } | undefined

/** Where a layer stands among those around it. */
interface Around {
  readonly scope: Scope
  /** The nearest variable whose services are this layer's: `DbLive`, for `DbLive = Layer.effect(…).pipe(…)`. */
  readonly variable: SourceLayer | undefined
  readonly setting: Setting
  /** Whether it is inside an entry of a wiring, where whatever `Layer.provide` gives is sealed. */
  readonly isInEntry: boolean
}

/** An entry of a wiring, with the boxes that the plan gave it. */
export interface Entry {
  readonly layer: SourceLayer
  readonly services: ReadonlyArray<Draft>
}

/** Draws the layer of a wiring from its plan, given the boxes of its needs. Undefined if it cannot be planned. */
export type DrawBuilt = (
  layer: SourceLayer,
  outside: ReadonlyMap<string, Draft>,
) => ReadonlyArray<Draft> | undefined

export class Layers {
  private readonly sheet: Sheet
  private readonly drawBuilt: DrawBuilt | undefined
  /** By layer, the boxes of what it puts out. A layer is built once, with what the first path to it gives. */
  private readonly drawn = new Map<SourceLayer, ReadonlyArray<Draft>>()
  /** By layer, the boxes that the plan has for it. */
  private readonly planned = new Map<SourceLayer, ReadonlyArray<Draft>>()
  private readonly entries = new Map<SourceLayer, Around>()
  private readonly sealed = new Set<Draft>()
  private readonly unmet = new Set<SourceService>()
  private hasUntyped = false
  private readonly named = new Map<string, SourceService>()

  constructor(sheet: Sheet, drawBuilt?: DrawBuilt) {
    this.drawBuilt = drawBuilt
    this.sheet = sheet
  }

  /** The keys that a layer needs without an arrow to show it, as one under a cast does. `any` may need all. */
  get unseen(): ReadonlySet<string> | "any" {
    return this.hasUntyped ? "any" : new Set(this.needsOf({ needs: [...this.unmet] }).map(({ key }) => key))
  }

  /** Draws a layer that is wired by hand. `outside` gives the box of a need that it leaves open. */
  drawWhole(layer: SourceLayer, outside: (need: SourceService) => Draft): ReadonlyArray<Draft> {
    const open = new Set(this.needsOf(layer))
    const scope: Scope = (need) => (open.has(need) ? { service: outside(need), isSealed: false } : undefined)
    const outputs = this.draw(layer, { scope, variable: undefined, setting: {}, isInEntry: false })
    for (const need of open) outside(need)
    return outputs
  }

  /**
   * Adds what is sealed in `listed`. Wherever one of `closed` is sealed, its `services` stand for it: it is a
   * provider, or a layer that has been replaced.
   */
  drawInside(listed: ReadonlyArray<Entry>, closed: ReadonlyArray<Entry>): void {
    for (const { layer, services } of closed) {
      this.drawn.set(bodyOf(layer), [...(this.drawn.get(bodyOf(layer)) ?? []), ...services])
    }
    // What a used and an unused entry share is used.
    const inOrder = listed.toSorted((a, b) => Number(isUnused(a)) - Number(isUnused(b)))
    for (const { layer, services } of inOrder) {
      const [first] = services
      if (!first || this.entries.has(bodyOf(layer))) continue
      // What is around a wiring may have been drawn with this layer, but what a wiring lists is its own.
      if (!closed.some((each) => bodyOf(each.layer) === bodyOf(layer))) this.drawn.delete(bodyOf(layer))
      const targets = new Map([...this.sheet.targetsOf(first)].map((each) => [each.name, each]))
      const { lifetime, owner, isPrivate, candidate, module } = first
      this.entries.set(bodyOf(layer), {
        scope: ({ key }) => (targets.has(key) ? { service: targets.get(key)!, isSealed: false } : undefined),
        variable: undefined,
        setting: {
          lifetime,
          owner,
          isPrivate,
          candidate,
          module,
          ...(first.use === "unused" && { use: "unused" }),
        },
        isInEntry: true,
      })
      this.claim(bodyOf(layer), services)
    }
    for (const [layer, around] of this.entries) this.draw(layer, around)
    this.keepSealed()
  }

  /** An entry that the roots do not need is still built where a layer that they need has it sealed. */
  private keepSealed(): void {
    const built = new Set(this.sheet.services.filter(({ use }) => use !== "unused"))
    for (const service of built) {
      const sealed = new Set(service.needs.flatMap(({ id, kind }) => (kind === "sealed" ? id : [])))
      for (const target of this.sheet.targetsOf(service)) {
        if (!sealed.has(target.id) || built.has(target)) continue
        target.use = "needed"
        built.add(target)
      }
    }
  }

  /** Hands an entry's boxes to the layers in it whose services it puts out. */
  private claim(layer: SourceLayer, services: ReadonlyArray<Draft>): void {
    const { form } = layer
    if (this.planned.has(layer)) return
    this.planned.set(layer, services)
    const parts =
      form.kind === "merge"
        ? form.parts
        : form.kind === "provideMerge"
          ? [form.self, ...form.those]
          : form.kind === "provide"
            ? [form.self]
            : form.kind === "through" && passesOn(layer, form.inner)
              ? form.inner
              : []
    for (const part of parts) this.claim(part, services)
  }

  private draw(layer: SourceLayer, given: Around): ReadonlyArray<Draft> {
    const known = this.drawn.get(layer)
    if (known) return known
    this.drawn.set(layer, [])
    const around = this.entries.get(layer) ?? given
    const outputs = this.drawForm(
      layer,
      layer.isNamed && !around.variable ? { ...around, variable: layer } : around,
    )
    this.drawn.set(layer, outputs)
    return outputs
  }

  private drawForm(layer: SourceLayer, around: Around): ReadonlyArray<Draft> {
    const { form } = layer
    const apart = { ...around, variable: undefined }
    // What a layer seals may serve the others in it too, but they do not seal it.
    const beneath: Around = {
      ...apart,
      scope: (need) => {
        const found = around.scope(need)
        return found && { service: found.service, isSealed: false }
      },
    }
    switch (form.kind) {
      case "leaf":
        return this.drawOwn(layer, around, [])
      case "merge":
        return distinct(form.parts.flatMap((part) => this.draw(part, apart)))
      case "declared":
      case "ambient":
        return this.draw(form.layer, inward(form.layer, around))
      case "provide":
      case "provideMerge": {
        const parts = form.those.map((each) => this.draw(each, beneath))
        const given = distinct(parts.flat())
        const isSealed =
          form.kind === "provide" &&
          (around.isInEntry || (around.variable !== undefined && isOwnBody(form.self)))
        const byKey = new Map(given.map((service) => [service.name, service]))
        const scope: Scope = (need) =>
          byKey.has(need.key) ? { service: byKey.get(need.key)!, isSealed } : around.scope(need)
        const own = this.draw(form.self, { ...inward(form.self, around), scope })
        if (form.kind === "provideMerge") return distinct([...given, ...own])
        if (isSealed) for (const each of parts) this.seal(own, each)
        return own
      }
      case "through":
        if (isFresh(layer)) return this.drawOwn(layer, around, [])
        return passesOn(layer, form.inner)
          ? this.draw(form.inner[0]!, inward(form.inner[0]!, around))
          : this.drawOwn(layer, around, this.drawTogether(layer, form.inner, beneath))
      case "built": {
        const outside = layer.needs.flatMap((need) => around.scope(need)?.service ?? [])
        const planned = around.isInEntry
          ? undefined
          : this.drawBuilt?.(layer, new Map(outside.map((each) => [each.name, each])))
        const inner = planned ?? this.drawTogether(layer, entriesOf(form.wiring), beneath)
        if (this.planned.has(layer)) return this.drawOwn(layer, around, inner.filter(isOtherThan(layer)))
        return inner.filter((each) => each.kind === "task" || !isOtherThan(layer)(each))
      }
    }
  }

  /** Layers that a function or a wiring joins in a way that their source does not show. They see each other. */
  private drawTogether(outer: SourceLayer, parts: ReadonlyArray<SourceLayer>, around: Around): Array<Draft> {
    const open = new Set(this.needsOf(outer))
    const providers = new Map(parts.toReversed().flatMap((part) => part.provides.map((each) => [each, part])))
    const scope: Scope = (need) => {
      if (open.has(need)) return around.scope(need)
      const part = providers.get(need)
      const service = part && this.draw(part, { ...around, scope }).find(({ name }) => name === need.key)
      return service && { service, isSealed: false }
    }
    // A generic function's own parameters say nothing.
    const telling = parts.filter((part) => part.isTyped || part.form.kind !== "leaf")
    this.hasUntyped ||= telling.length < parts.length
    return distinct(telling.flatMap((part) => this.draw(part, { ...around, scope })))
  }

  /** The boxes of a layer that makes its services itself, from its needs and from `inner`. */
  private drawOwn(layer: SourceLayer, around: Around, inner: ReadonlyArray<Draft>): ReadonlyArray<Draft> {
    const title = around.variable ?? layer
    const planned = this.planned.get(layer) ?? []
    const box = (name: string, kind: Draft["kind"]): Draft => {
      const service = this.sheet.add(name, kind, around.setting)
      service.provider = this.sheet.source(title, undefined, title)
      if (around.isInEntry && !this.planned.has(layer)) service.isSealed = true
      return service
    }
    // What the plan has no box for has been overridden, or has a key that its type does not show.
    const namesakes = planned.filter(({ name }) => layer.provides.some(({ key }) => key === name))
    const own =
      layer.provides.length === 0
        ? [
            planned.find(({ kind }) => kind !== "provided") ??
              box(title.name, layer.isTyped ? "task" : "plain"),
          ]
        : planned.length === 0
          ? layer.provides.map(({ key }) => box(key, "provided"))
          : namesakes.length === 0 && this.entries.has(layer)
            ? planned
            : namesakes
    this.drawn.set(layer, own)
    for (const service of own) this.sheet.layers.set(service, layer)
    if (layer.sets && layer.sets !== "reference") for (const service of own) service.sets ??= layer.sets
    for (const service of layer.provides) this.named.set(service.name, service)
    for (const need of layer.needs.filter(markOf)) this.unmet.add(need)
    this.hasUntyped ||= !layer.isTyped
    for (const need of this.needsOf(layer)) {
      const found = around.scope(need)
      if (!found) this.unmet.add(need)
      if (!found) continue
      for (const service of own)
        this.sheet.join(service, found.service, found.isSealed ? "sealed" : "required")
    }
    for (const service of own) for (const each of inner) this.sheet.join(service, each, "sealed")
    return own
  }

  /**
   * What is sealed in a layer is drawn under it, even if nothing there needs it, as a logger is. Of a layer that
   * is there for one of its services, the others are drawn only under the first to seal it.
   */
  private seal(own: ReadonlyArray<Draft>, given: ReadonlyArray<Draft>): void {
    const isJoined = (each: Draft) =>
      own.some((service) => service === each || this.sheet.isJoined(service, each))
    const isWanted = given.some(isJoined)
    for (const each of given.filter((other) => !isJoined(other) && !(isWanted && this.sealed.has(other)))) {
      for (const service of own) this.sheet.join(service, each, "sealed", false)
    }
    for (const each of given) this.sealed.add(each)
  }

  /** A route asks for `Db` as `Request<"Requires", Db>`. Its other marks, such as its errors, are no services. */
  private needsOf({ needs }: Pick<SourceLayer, "needs">): Array<SourceService> {
    return needs.flatMap((need) => {
      const mark = markOf(need)
      if (!mark) return need
      return (mark.kind.endsWith("Requires") && this.named.get(mark.about)) || []
    })
  }
}

const distinct = <A>(all: ReadonlyArray<A>): Array<A> => [...new Set(all)]

/** What `Layer.fresh` is given is built again, where no other path and no mock reaches it. */
export const isFresh = ({ form }: SourceLayer): boolean => form.kind === "through" && /\bfresh$/.test(form.by)

const isUnused = ({ services }: Entry): boolean => services.every(({ use }) => use === "unused")

const isOtherThan =
  ({ provides }: SourceLayer) =>
  ({ name }: Draft): boolean =>
    !provides.some(({ key }) => key === name)

/** Whether a function only dresses the one layer that it is given, as `Layer.orDie` does. */
const passesOn = (layer: SourceLayer, [inner, ...others]: ReadonlyArray<SourceLayer>): boolean =>
  inner !== undefined &&
  others.length === 0 &&
  inner.provides.length === layer.provides.length &&
  inner.needs.length === layer.needs.length &&
  inner.provides.every((each) => layer.provides.includes(each)) &&
  inner.needs.every((each) => layer.needs.includes(each))

/** Whether `self` is written for the variable around it alone, as in `RepoLive = Layer.effect(…).pipe(provide(…))`. */
const isOwnBody = (self: SourceLayer): boolean => {
  const { form } = self
  if (isOwnVariable(self)) return false
  if (form.kind === "provide") return isOwnBody(form.self)
  return form.kind === "leaf" || form.kind === "through"
}

/** Effect 3's `Repo.DefaultWithoutDependencies` is only the body of `Repo.Default`. */
const isOwnVariable = ({ isNamed, name }: SourceLayer): boolean =>
  isNamed && !name.endsWith(".DefaultWithoutDependencies")

/** What is around `part`, whose services are those of the layer that it is in. */
const inward = (part: SourceLayer, around: Around): Around =>
  isOwnVariable(part) ? { ...around, variable: undefined } : around
