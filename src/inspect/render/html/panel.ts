/** The side panel: what there is to say of a wiring as a whole, and of each of its services. */
import type { Link, Links } from "../../links.ts"
import type { Service, WiringGraph } from "../../model.ts"
import { countsOf, factsOf, hints, hintsOf, needWords, originInWords } from "../descriptions.ts"
import { type Markup, markup } from "./markup.ts"

/** How a service comes in each environment. Empty if it is the same in all. */
export type Variants = (service: Service) => ReadonlyArray<readonly [environment: string, origin: string]>

const list = (title: string, items: ReadonlyArray<Markup>): Markup | false =>
  items.length > 0 && markup`<h3>${title} <small>${items.length}</small></h3><ul>${items}</ul>`

const paragraphs = (kind: "hint" | "problem", texts: ReadonlyArray<string>): Array<Markup> =>
  texts.map((text) => markup`<p class="${kind}">${text}</p>`)

const legend = (): Markup => markup`
  <h3>Reading the graph</h3>
  <ul class="legend">
    <li><u></u>needs</li>
    <li><u class="optional"></u>needs if present, or for a wrapper</li>
    <li><u class="holds"></u>holds, in a lifetime or a private part, or seals</li>
  </ul>
  <h3>Keys</h3>
  <ul class="legend">
    <li><kbd>/</kbd>search; Enter selects the next match</li>
    <li><kbd>← ↑ ↓ →</kbd>move; Enter selects, or unfolds a module</li>
    <li><kbd>+ − 0</kbd>zoom in, out, to fit</li>
    <li><kbd>Esc</kbd>clear</li>
  </ul>`

export const panel = (wiring: WiringGraph, links: Links, variants: Variants): Markup => {
  const { services } = wiring
  const item = (service: Service, note = "") => markup`
    <li><button data-go="${links.indexOf(service)}">${service.id}</button>${note && markup`<small>${note}</small>`}</li>`
  const linked = ({ service, kind }: Link) => item(service, needWords[kind])
  const those = (test: (service: Service) => boolean) => services.filter(test).map((service) => item(service))

  const details = services.map((service) => {
    const facts = factsOf({ ...service, faults: [] }).map(({ text }) => text)
    const isWhole = service.lifetime === "application"
    const others = variants(service).map(
      ([environment, origin]) => markup`<dt>${environment}</dt><dd>${origin}</dd>`,
    )
    return markup`
      <template>
        <h2>${service.name}</h2>
        <p class="origin">${originInWords(service)}</p>
        ${paragraphs("problem", service.faults)}
        <ul class="facts">${[...(isWhole ? ["application lifetime"] : []), ...facts].map((fact) => markup`<li>${fact}</li>`)}</ul>
        ${paragraphs("hint", [hints[service.kind] ?? []].flat())}
        ${others.length > 0 && markup`<h3>By environment</h3><dl>${others}</dl>`}
        <div class="needs">${list("Needs", links.needs(service).map(linked))}</div>
        <div class="dependents">${list("Needed by", links.dependents(service).map(linked))}</div>
      </template>`
  })
  return markup`
    <aside aria-label="Details">
      <div class="overview">
        <h2>${wiring.environment ?? "Wiring"}</h2>
        <p class="origin">${countsOf(wiring)}</p>
        ${paragraphs(
          "problem",
          wiring.faults.map(({ message }) => message),
        )}
        ${list(
          "At fault",
          those(({ faults }) => faults.length > 0),
        )}
        ${list(
          "Unused",
          those(({ use }) => use === "unused"),
        )}
        <div class="varying">${list(
          "Differs by environment",
          those((service) => variants(service).length > 0),
        )}</div>
        ${list(
          "No provider needs",
          those(({ use, kind }) => use === "unneeded" && kind === "provided"),
        )}
        ${paragraphs("hint", hintsOf(services))}
        ${legend()}
      </div>
      <div class="details" aria-live="polite"></div>
      ${details}
    </aside>`
}
