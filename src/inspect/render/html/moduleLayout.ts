/** Lays a wiring out twice over: with each module folded into one box, and each module's inside by itself. */
import { type Arrow, type Layout, layout, type Size, type Stop } from "./layout.ts"
import type { Service } from "../../model.ts"
import { byModule } from "../byModule.ts"
import { type Label, labelOf, labelOfModule } from "./label.ts"

export interface Box {
  readonly label: Label
  /** For a service in a module, this is measured from the corner of the module's inside. */
  readonly stop: Stop
}

export interface Folded extends Box {
  readonly name: string
  readonly services: ReadonlyArray<Service>
  readonly inside: Size
}

export interface Folding {
  readonly whole: Layout
  /** In the order of the services, each with the place of its module in `modules`. */
  readonly boxes: ReadonlyArray<Box & { readonly module: number | undefined }>
  readonly modules: ReadonlyArray<Folded>
  /** For each arrow, the stops from one end to the other: inside a module, or else between folded ones. */
  readonly routes: ReadonlyArray<ReadonlyArray<Stop>>
}

/** What is laid out together. Several arrows of the wiring may be one arrow here. */
class Sheet {
  readonly labels: Array<Label> = []
  private readonly arrows: Array<Arrow> = []
  private readonly places = new Map<string, number>()
  private placed: Layout | undefined

  get layout(): Layout {
    return (this.placed ??= layout(this.labels, this.arrows))
  }

  add(label: Label): number {
    return this.labels.push(label) - 1
  }

  /** Gives the arrow's route, to ask for once all has been added. */
  join(from: number, to: number): () => Array<Stop> {
    const key = `${from} ${to}`
    if (!this.places.has(key)) this.places.set(key, this.arrows.push({ from, to }) - 1)
    return () => [this.box(from).stop, ...this.layout.bends[this.places.get(key)!]!, this.box(to).stop]
  }

  box(at: number): Box {
    return { label: this.labels[at]!, stop: this.layout.boxes[at]! }
  }
}

export const folding = (services: ReadonlyArray<Service>, arrows: ReadonlyArray<Arrow>): Folding => {
  const whole = new Sheet()
  const modules = [...byModule(services, (service) => service)]
    .flatMap(([name, members]) => (name === undefined ? [] : { name, members }))
    .map(({ name, members }, index) => {
      return { name, members, index, sheet: new Sheet(), at: whole.add(labelOfModule(name, members)) }
    })
  const named = new Map<string | undefined, (typeof modules)[number]>(
    modules.map((each) => [each.name, each]),
  )
  const seats = services.map((service) => {
    const module = named.get(service.module)
    const sheet = module?.sheet ?? whole
    const at = sheet.add(labelOf(service))
    return { module: module?.index, sheet, at, folded: module?.at ?? at }
  })
  const routes = arrows.map(({ from, to }) => {
    const [a, b] = [seats[from]!, seats[to]!]
    return a.sheet === b.sheet ? a.sheet.join(a.at, b.at) : whole.join(a.folded, b.folded)
  })
  return {
    whole: whole.layout,
    boxes: seats.map(({ module, sheet, at }) => ({ ...sheet.box(at), module })),
    modules: modules.map(({ name, members, sheet, at }) => ({
      ...whole.box(at),
      name,
      services: members,
      inside: sheet.layout,
    })),
    routes: routes.map((route) => route()),
  }
}
