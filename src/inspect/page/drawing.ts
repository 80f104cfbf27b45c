/** One wiring on the page: its boxes, as buttons, over its arrows. */
import { lookOf } from "../diagram.ts"
import { layout, type Stop } from "../layout.ts"
import type { Links } from "../links.ts"
import type { Service, WiringGraph } from "../model.ts"
import { summary } from "../words.ts"
import { labelOf } from "./label.ts"
import { type Markup, markup } from "./markup.ts"

export const drawing = (
  { services, faults }: WiringGraph,
  { arrows }: Links,
  varies: (service: Service) => boolean,
): Markup => {
  const labels = services.map(labelOf)
  const placed = layout(labels, arrows)
  const lifetimes = [...new Set(["application", ...services.map(({ lifetime }) => lifetime)])]
  const cyclic = new Set(faults.flatMap((fault) => (fault.kind === "cycle" ? fault.services : [])))

  const paths = arrows.map(({ from, to, kind }, index) => {
    const isFaulty =
      services[to]!.kind === "missing" || [from, to].every((end) => cyclic.has(services[end]!.name))
    const path = curve(placed.boxes[from]!, placed.bends[index]!, placed.boxes[to]!)
    return markup`<path class="${kind}${isFaulty && " fault"}" data-from="${from}" data-to="${to}" d="${path}"/>`
  })
  const boxes = services.map((service, index) => {
    const { x, y, width } = placed.boxes[index]!
    const { lines, origin, badges, height } = labels[index]!
    const tint = lifetimes.indexOf(service.lifetime)
    const classes = markup`box ${lookOf(service)}${tint > 0 && ` tint${tint % 4}`}${varies(service) && " varies"}`
    const words = [service.name, service.provider?.name ?? "", ...badges].join(" ")
    const data = markup`data-id="${service.id}" data-name="${service.name}" data-words="${words}"`
    const style = markup`left:${x}px;top:${y - height / 2}px;width:${width}px;height:${height}px`
    return markup`
      <button class="${classes}" ${data} style="${style}" title="${summary(service, service.id)}" tabindex="-1">
        ${lines.map((line) => markup`<b>${line}</b>`)}
        ${origin !== undefined && markup`<small>${origin}</small>`}
        ${badges.length > 0 && markup`<span>${badges.map((badge) => markup`<i>${badge}</i>`)}</span>`}
      </button>`
  })
  return markup`
    <div class="canvas${placed.isDense && " dense"}" style="width:${placed.width}px;height:${placed.height}px">
      <svg aria-hidden="true">${paths}</svg>
      ${boxes}
    </div>`
}

/** From the right of one box to the left of another: level through each column, and turning in the gaps. */
const curve = (from: Stop, bends: ReadonlyArray<Stop>, to: Stop): Markup => {
  const right = from.x + from.width
  if (from.x === to.x)
    return markup`M${right} ${from.y - 6}C${right + 36} ${from.y - 20} ${right + 36} ${to.y + 20} ${right} ${to.y + 6}`
  // An arrow that closes a cycle runs the other way, a little lower, so that it does not hide its opposite.
  const isBackward = to.x < from.x
  const drop = isBackward ? 6 : 0
  const stops = [from, ...bends, to]
  const steps = stops.slice(1).map((next, index) => {
    const last = stops[index]!
    const [x0, x1] = isBackward ? [last.x, next.x + next.width] : [last.x + last.width, next.x]
    const [y0, y1, turn] = [last.y + drop, next.y + drop, (x0 + x1) / 2]
    return markup`${index === 0 ? "M" : "L"}${x0} ${y0}C${turn} ${y0} ${turn} ${y1} ${x1} ${y1}`
  })
  return markup`${steps}`
}
