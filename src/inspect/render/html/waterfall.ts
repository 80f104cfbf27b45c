import type { Timings } from "../../model.ts"
import { count } from "../descriptions.ts"
import { type Markup, markup } from "./markup.ts"

const duration = (milliseconds: number): string =>
  milliseconds >= 1000
    ? `${(milliseconds / 1000).toFixed(2)} s`
    : `${milliseconds.toFixed(milliseconds < 10 ? 2 : 0)} ms`

/** A row for each provider, with a bar from its start to its end. */
export const waterfall = ({ environment, total, providers, criticalPath }: Timings): Markup => {
  const share = (milliseconds: number) => (total > 0 ? (100 * milliseconds) / total : 0)
  const rows = providers.map(
    (each) => markup`
      <tr class="${each.critical && "critical"}${!each.finished && " unfinished"}">
        <th scope="row">${each.service} <small>${each.provider}</small></th>
        <td>${duration(each.start)}</td>
        <td>${each.finished ? duration(each.duration) : "did not finish"}</td>
        <td class="track"><div style="margin-left:${share(each.start)}%;width:${share(each.duration)}%"></div></td>
      </tr>`,
  )
  return markup`
    <section id="waterfall" aria-label="Start-up" tabindex="0" hidden>
      <h2>Start-up${environment !== undefined && ` of ${environment}`}</h2>
      <p class="origin">${count(providers.length, "provider")} in ${duration(total)}</p>
      <p><b class="critical">Critical path</b> ${criticalPath.join(" → ")}</p>
      <table>
        <thead><tr><th>Service</th><th>Starts</th><th>Takes</th><th class="axis"><span>0</span><span>${duration(total / 2)}</span><span>${duration(total)}</span></th></tr></thead>
        <tbody>${rows}</tbody>
      </table>
    </section>`
}
