/** One wiring on the page: its boxes, as buttons, over its arrows. */
import { lookOf } from "../diagram.ts"
import { layout, type Point } from "../layout.ts"
import type { Links } from "../links.ts"
import type { Service, WiringGraph } from "../model.ts"
import { factsOf, originOf, summary } from "../words.ts"
import { type Markup, markup } from "./markup.ts"

const badgesOf = (service: Service): Array<string> => factsOf(service).flatMap(({ badge }) => badge || [])

const heightOf = (service: Service): number =>
  30 + (originOf(service) === undefined ? 0 : 15) + (badgesOf(service).length > 0 ? 19 : 0)

/** Wide enough for nine names in ten. No font can be measured here, so longer ones get an ellipsis. */
const widthFor = (services: ReadonlyArray<Service>): number => {
  const widths = services
    .map((service) =>
      Math.max(
        service.name.length * 7.4,
        (originOf(service)?.length ?? 0) * 6.2,
        badgesOf(service).reduce((sum, badge) => sum + badge.length * 5.4 + 14, 0),
      ),
    )
    .sort((a, b) => a - b)
  return Math.round(Math.min(280, Math.max(96, 26 + (widths[Math.floor(widths.length * 0.9)] ?? 0))))
}

export const drawing = (
  wiring: WiringGraph,
  { arrows }: Links,
  varies: (service: Service) => boolean,
): Markup => {
  const { services } = wiring
  const width = widthFor(services)
  const heights = services.map(heightOf)
  const placed = layout(width, heights, arrows)
  const middle = (index: number): Point => ({
    x: placed.corners[index]!.x,
    y: placed.corners[index]!.y + heights[index]! / 2,
  })
  const lifetimes = [...new Set(["application", ...services.map(({ lifetime }) => lifetime)])]

  const paths = arrows.map(({ from, to, kind }, index) => {
    const isFaulty = services[to]!.faults.some(
      (fault) =>
        services[to]!.kind === "missing" ||
        (fault.startsWith("cycle") && services[from]!.faults.includes(fault)),
    )
    const path = curve(middle(from), placed.bends[index]!, middle(to), width)
    return markup`<path class="${kind}${isFaulty && " fault"}" data-from="${from}" data-to="${to}" d="${path}"/>`
  })
  const boxes = services.map((service, index) => {
    const { x, y } = placed.corners[index]!
    const tint = lifetimes.indexOf(service.lifetime)
    const origin = originOf(service)
    const badges = badgesOf(service)
    const words = [service.name, service.provider?.name ?? "", ...badges].join(" ")
    return markup`
      <button class="box ${lookOf(service)}${tint > 0 && ` tint${tint % 4}`}${varies(service) && " varies"}" tabindex="-1"
        ${" "}data-id="${service.id}" data-words="${words}" title="${summary(service, service.id)}" aria-pressed="false"
        ${" "}style="left:${x}px;top:${y}px;width:${width}px;height:${heights[index]}px">
        <b><bdi>${service.name}</bdi></b>
        ${origin !== undefined && markup`<small>${origin}</small>`}
        ${badges.length > 0 && markup`<span>${badges.map((badge) => markup`<i>${badge}</i>`)}</span>`}
      </button>`
  })
  return markup`
    <div class="canvas${arrows.length > 150 && " dense"}" style="width:${placed.width}px;height:${placed.height}px">
      <svg width="${placed.width}" height="${placed.height}" aria-hidden="true">${paths}</svg>
      ${boxes}
    </div>`
}

/** From the right of one box to the left of another: level through each column, and turning in the gaps. */
const curve = (from: Point, bends: ReadonlyArray<Point>, to: Point, width: number): Markup => {
  const isBackward = to.x <= from.x
  const stops = [from, ...bends, to]
  // An arrow that closes a cycle runs the other way, a little lower, so that it does not hide its opposite.
  const [leave, enter, drop] = isBackward && from.x !== to.x ? [0, width, 8] : [width, 0, 0]
  const steps = stops.slice(1).map((stop, index) => {
    const [x0, y0, x1, y1] = [stops[index]!.x + leave, stops[index]!.y + drop, stop.x + enter, stop.y + drop]
    const pull = from.x === to.x ? 40 : (x1 - x0) / 2
    const lift = x0 - x1 === width && y0 === y1 ? 60 : 0
    return markup`${index === 0 ? "M" : "L"}${x0} ${y0}C${x0 + pull} ${y0 - lift} ${x1 - pull} ${y1 - lift} ${x1} ${y1}`
  })
  return markup`${steps}`
}
