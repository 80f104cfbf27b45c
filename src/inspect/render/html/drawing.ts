/** One wiring on the page: its nodes, as buttons, over its edges. */
import type { Links } from "../../links.ts"
import type { Service, WiringGraph } from "../../model.ts"
import { summary } from "../descriptions.ts"
import { nodeStyleOf } from "../diagram/statements.ts"
import type { Segment } from "./layout.ts"
import { type Markup, markup } from "./markup.ts"
import { type LabelledNode, layoutModules } from "./moduleLayout.ts"

export const drawing = (
  { services, faults }: WiringGraph,
  { edges }: Links,
  varies: (service: Service) => boolean,
): Markup => {
  const { whole, nodes, modules, routes } = layoutModules(services, edges)
  const lifetimes = [...new Set(["application", ...services.map(({ lifetime }) => lifetime)])]
  const cyclic = new Set(faults.flatMap((fault) => (fault.kind === "cycle" ? fault.services : [])))

  const paths = edges.map(({ from, to, kind }, index) => {
    const isFaulty =
      services[to]!.kind === "missing" || [from, to].every((end) => cyclic.has(services[end]!.name))
    const path = curve(routes[index]!)
    return markup`<path class="${kind}${isFaulty && " fault"}" data-from="${from}" data-to="${to}" d="${path}"/>`
  })
  const serviceButtons = services.map((service, index) => {
    const { module, ...node } = nodes[index]!
    const tint = lifetimes.indexOf(service.lifetime)
    const classes = markup`${nodeStyleOf(service)}${tint > 0 && ` tint${tint % 4}`}${varies(service) && " varies"}`
    const words = [service.name, service.provider?.name, service.module, ...node.label.badges].join(" ")
    const data = markup`data-id="${service.id}" data-name="${service.name}" data-words="${words}"`
    const folded = module !== undefined && markup` data-module="${module}" hidden`
    return button(node, classes, markup`${data} title="${summary(service, service.id)}"${folded}`)
  })
  const moduleButtons = modules.map(({ name, services: members, inside, ...node }) => {
    const isFaulty = members.some((service) => service.faults.length > 0)
    const classes = markup`module${isFaulty && " fault"}${members.some(varies) && " varies"}`
    const data = markup`data-name="${name}" data-width="${inside.width}" data-height="${inside.height}"`
    return button(node, classes, markup`${data} title="module ${name}" aria-expanded="false"`)
  })
  return markup`
    <div class="canvas${whole.isDense && " dense"}" style="width:${whole.width}px;height:${whole.height}px">
      ${modules.map(() => markup`<div class="frame" hidden></div>`)}
      <svg aria-hidden="true">${paths}</svg>
      ${serviceButtons}${moduleButtons}
    </div>`
}

const button = ({ label, segment }: LabelledNode, classes: Markup, attributes: Markup): Markup => {
  const { lines, origin, badges, height } = label
  const style = markup`left:${segment.x}px;top:${segment.y - height / 2}px;width:${segment.width}px;height:${height}px`
  return markup`
    <button class="box ${classes}" ${attributes} style="${style}" tabindex="-1">
      ${lines.map((line) => markup`<b>${line}</b>`)}
      ${origin !== undefined && markup`<small>${origin}</small>`}
      ${badges.length > 0 && markup`<span>${badges.map((badge) => markup`<i>${badge}</i>`)}</span>`}
    </button>`
}

/** From the right of one node to the left of another: level through each column, and turning in the gaps. */
const curve = (segments: ReadonlyArray<Segment>): Markup => {
  const from = segments[0]!
  const to = segments.at(-1)!
  const right = from.x + from.width
  if (from.x === to.x)
    return markup`M${right} ${from.y - 6}C${right + 36} ${from.y - 20} ${right + 36} ${to.y + 20} ${right} ${to.y + 6}`
  // An edge that closes a cycle runs the other way, a little lower, so that it does not hide its opposite.
  const isBackward = to.x < from.x
  const drop = isBackward ? 6 : 0
  const steps = segments.slice(1).map((next, index) => {
    const last = segments[index]!
    const [x0, x1] = isBackward ? [last.x, next.x + next.width] : [last.x + last.width, next.x]
    const y0 = last.y + drop
    const y1 = next.y + drop
    const turn = (x0 + x1) / 2
    return markup`${index === 0 ? "M" : "L"}${x0} ${y0}C${turn} ${y0} ${turn} ${y1} ${x1} ${y1}`
  })
  return markup`${steps}`
}
