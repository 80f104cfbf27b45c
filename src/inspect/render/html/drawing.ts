/** One wiring on the page: its boxes, as buttons, over its arrows. */
import { lookOf } from "../diagram/statements.ts"
import type { Stop } from "./layout.ts"
import type { Links } from "../../links.ts"
import type { Service, WiringGraph } from "../../model.ts"
import { summary } from "../descriptions.ts"
import { type Box, folding } from "./moduleLayout.ts"
import { type Markup, markup } from "./markup.ts"

export const drawing = (
  { services, faults }: WiringGraph,
  { arrows }: Links,
  varies: (service: Service) => boolean,
): Markup => {
  const { whole, boxes, modules, routes } = folding(services, arrows)
  const lifetimes = [...new Set(["application", ...services.map(({ lifetime }) => lifetime)])]
  const cyclic = new Set(faults.flatMap((fault) => (fault.kind === "cycle" ? fault.services : [])))

  const paths = arrows.map(({ from, to, kind }, index) => {
    const isFaulty =
      services[to]!.kind === "missing" || [from, to].every((end) => cyclic.has(services[end]!.name))
    const path = curve(routes[index]!)
    return markup`<path class="${kind}${isFaulty && " fault"}" data-from="${from}" data-to="${to}" d="${path}"/>`
  })
  const serviceBoxes = services.map((service, index) => {
    const { module, ...box } = boxes[index]!
    const tint = lifetimes.indexOf(service.lifetime)
    const classes = markup`${lookOf(service)}${tint > 0 && ` tint${tint % 4}`}${varies(service) && " varies"}`
    const words = [service.name, service.provider?.name, service.module, ...box.label.badges].join(" ")
    const data = markup`data-id="${service.id}" data-name="${service.name}" data-words="${words}"`
    const folded = module !== undefined && markup` data-module="${module}" hidden`
    return button(box, classes, markup`${data} title="${summary(service, service.id)}"${folded}`)
  })
  const moduleBoxes = modules.map(({ name, services: members, inside, ...box }) => {
    const isFaulty = members.some((service) => service.faults.length > 0)
    const classes = markup`module${isFaulty && " fault"}${members.some(varies) && " varies"}`
    const data = markup`data-name="${name}" data-width="${inside.width}" data-height="${inside.height}"`
    return button(box, classes, markup`${data} title="module ${name}" aria-expanded="false"`)
  })
  return markup`
    <div class="canvas${whole.isDense && " dense"}" style="width:${whole.width}px;height:${whole.height}px">
      ${modules.map(() => markup`<div class="frame" hidden></div>`)}
      <svg aria-hidden="true">${paths}</svg>
      ${serviceBoxes}${moduleBoxes}
    </div>`
}

const button = ({ label, stop }: Box, classes: Markup, attributes: Markup): Markup => {
  const { lines, origin, badges, height } = label
  const style = markup`left:${stop.x}px;top:${stop.y - height / 2}px;width:${stop.width}px;height:${height}px`
  return markup`
    <button class="box ${classes}" ${attributes} style="${style}" tabindex="-1">
      ${lines.map((line) => markup`<b>${line}</b>`)}
      ${origin !== undefined && markup`<small>${origin}</small>`}
      ${badges.length > 0 && markup`<span>${badges.map((badge) => markup`<i>${badge}</i>`)}</span>`}
    </button>`
}

/** From the right of one box to the left of another: level through each column, and turning in the gaps. */
const curve = (stops: ReadonlyArray<Stop>): Markup => {
  const [from, to] = [stops[0]!, stops.at(-1)!]
  const right = from.x + from.width
  if (from.x === to.x)
    return markup`M${right} ${from.y - 6}C${right + 36} ${from.y - 20} ${right + 36} ${to.y + 20} ${right} ${to.y + 6}`
  // An arrow that closes a cycle runs the other way, a little lower, so that it does not hide its opposite.
  const isBackward = to.x < from.x
  const drop = isBackward ? 6 : 0
  const steps = stops.slice(1).map((next, index) => {
    const last = stops[index]!
    const [x0, x1] = isBackward ? [last.x, next.x + next.width] : [last.x + last.width, next.x]
    const [y0, y1, turn] = [last.y + drop, next.y + drop, (x0 + x1) / 2]
    return markup`${index === 0 ? "M" : "L"}${x0} ${y0}C${turn} ${y0} ${turn} ${y1} ${x1} ${y1}`
  })
  return markup`${steps}`
}
