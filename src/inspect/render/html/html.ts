import { linksOf } from "../../links.ts"
import type { Graph, Service, Timings } from "../../model.ts"
import { originInWords, wrapperNames } from "../descriptions.ts"
import { byMatchKey, matchKey, sameSource } from "../text/diff.ts"
import { drawing } from "./drawing.ts"
import { markup } from "./markup.ts"
import { panel, type Variants } from "./panel.ts"
import { script } from "./script.ts"
import { style } from "./style.ts"
import { waterfall } from "./waterfall.ts"

/** What `toHtml` takes beside the graph. */
export interface HtmlOptions {
  /** The page's heading. */
  readonly title?: string | undefined
  /** From `stopwatch`. The page gets a waterfall of them, and opens on their environment. */
  readonly timings?: Timings | undefined
}

const policy = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"

/** One self-contained page that draws the graph. It loads nothing, so it works offline. */
export const toHtml = (graph: Graph, { title = "Wiring", timings }: HtmlOptions = {}): string => {
  const { wirings } = graph
  const variants = variantsIn(graph)
  const first = Math.max(
    0,
    wirings.findIndex(({ environment }) => environment === timings?.environment),
  )
  const views = wirings.map((wiring, index) => {
    const links = linksOf(wiring)
    return markup`
      <section class="view"${index !== first && " hidden"}>
        <div class="viewport" role="group" aria-label="Services" tabindex="-1">
          ${drawing(wiring, links, (service) => variants(service).length > 0)}
        </div>
        ${panel(wiring, links, variants)}
      </section>`
  })
  const hasModules = wirings.some(({ services }) => services.some(({ module }) => module !== undefined))
  const switches = wirings.map(
    ({ environment }, index) => markup`
      <label><input type="radio" name="environment" value="${index}"${index === first && " checked"}>${environment}</label>`,
  )
  return markup`
    <!doctype html>
    <html lang="en">
    <head>
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <meta http-equiv="Content-Security-Policy" content="${policy}">
      <link rel="icon" href="data:,">
      <title>${title}</title>
      <style>${{ source: style }}</style>
    </head>
    <body>
      <header>
        <h1>${title}</h1>
        ${wirings.length > 1 && markup`<div class="switch" role="radiogroup" aria-label="Environment">${switches}</div>`}
        <input id="search" type="search" placeholder="Search services" aria-label="Search services" autocomplete="off">
        <output id="found" for="search"></output>
        <div class="tools">
          ${timings && markup`<button id="timings" aria-pressed="false">Start-up</button>`}
          ${hasModules && markup`<button id="unfold" aria-pressed="false" title="Unfold or fold every module">Unfold all</button>`}
          <button id="isolate" aria-pressed="false" title="Show only what the selected service needs and is needed by">Isolate</button>
          <button id="out" aria-label="Zoom out">−</button>
          <button id="in" aria-label="Zoom in">+</button>
          <button id="fit">Fit</button>
          <button id="theme" aria-label="Switch between light and dark">◐</button>
        </div>
      </header>
      <svg class="marks" aria-hidden="true">${["line", "need", "dependent", "fault"].map(arrowhead)}</svg>
      <main>${views}${timings && waterfall(timings)}</main>
      ${wirings.length > 0 && markup`<script type="module">${{ source: script }}</script>`}
    </body>
    </html>`.source
}

const arrowhead = (colour: string) => markup`
  <marker id="to-${colour}" markerUnits="userSpaceOnUse" markerWidth="7" markerHeight="7" refX="7" refY="3.5" orient="auto">
    <path d="M0 0L7 3.5L0 7z" style="fill:var(--${colour})"/>
  </marker>`

const variantsIn = ({ wirings }: Graph): Variants => {
  const all = wirings.map(byMatchKey)
  const origin = (service: Service | undefined) => {
    if (!service) return "not listed"
    const wrapped = service.wrappers.length > 0 ? `, wrapped by ${wrapperNames(service.wrappers)}` : ""
    return originInWords(service) + wrapped
  }
  return (service) => {
    const counterparts = all.map((services) => services.get(matchKey(service)))
    if (counterparts.every((counterpart) => counterpart && sameSource(counterpart, service))) return []
    return counterparts.map((counterpart, index) => [wirings[index]!.environment ?? "", origin(counterpart)])
  }
}
