/** The text of a node, and the size that it needs. No font can be measured here, so widths are estimates. */
import type { Service } from "../../model.ts"
import { withoutModule } from "../byModule.ts"
import { countsOf, factsOf, originOf } from "../descriptions.ts"
import { printable } from "../printable.ts"
import type { Size } from "./layout.ts"

export interface Label extends Size {
  /** The service's name, in one line or two. */
  readonly lines: ReadonlyArray<string>
  readonly origin: string | undefined
  readonly badges: ReadonlyArray<string>
}

/** Whatever is wider than this gets an ellipsis. */
const widest = 300

const ems = (char: string): number =>
  /[ijlftrI.,:;/[\]() -]/.test(char)
    ? 0.36
    : /[mwMW@]|[^\0-\u2e7f]/u.test(char)
      ? 1
      : /[A-Z]/.test(char)
        ? 0.75
        : 0.61

const widthOf = (text: string, fontSize: number): number =>
  Array.from(text, ems).reduce((sum, each) => sum + each, 0) * fontSize

/** Breaks a long name at the punctuation nearest to its middle, or a very long one between words. */
const broken = (name: string): Array<string> => {
  const width = widthOf(name, 13)
  if (width <= 130) return [name]
  const joints =
    width <= 200 ? /(?<=.)(?=[#[])|(?<=[/ ])(?=.)/g : /(?<=.)(?=[#[])|(?<=[/ ._-])(?=.)|(?<=[a-z])(?=[A-Z])/g
  const offCentre = (at: number) => Math.abs(at - name.length / 2)
  const [at] = Array.from(name.matchAll(joints), ({ index }) => index).sort(
    (a, b) => offCentre(a) - offCentre(b),
  )
  return at === undefined ? [name] : [name.slice(0, at), name.slice(at)]
}

export const labelOf = (service: Service): Label =>
  label(
    service.name,
    originOf(service),
    factsOf(service).flatMap(({ badge }) => badge || []),
  )

/** A folded module shows what must not be missed of its services. */
export const labelOfModule = (name: string, services: ReadonlyArray<Service>): Label => {
  const badges = new Set(services.flatMap((service) => factsOf(service).map(({ badge }) => badge)))
  return label(name, countsOf({ services: services.map(withoutModule), faults: [] }), [
    "module",
    ...["ambient", "fault"].filter((badge) => badges.has(badge)),
  ])
}

const label = (name: string, origin: string | undefined, badges: ReadonlyArray<string>): Label => {
  const lines = broken(printable(name))
  const text = Math.max(
    ...lines.map((line) => widthOf(line, 13)),
    widthOf(printable(origin ?? ""), 11),
    badges.reduce((sum, badge) => sum + widthOf(badge, 10) + 13, 0),
  )
  return {
    lines,
    origin,
    badges,
    width: Math.min(widest, Math.ceil(text) + 22),
    height: 12 + 16 * lines.length + (origin === undefined ? 0 : 15) + (badges.length > 0 ? 19 : 0),
  }
}
