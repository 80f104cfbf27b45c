import { count, isOpaque, placeInWords } from "../../../inspect/render/descriptions.ts"
import { toText } from "../../../inspect/render/printable.ts"
import type { Checked } from "./findings.ts"

/** `file:line: error: message`, which editors and CI services turn into links, and a count at the end. */
export const report = ({ findings, wirings, file, place }: Checked): string => {
  const lines = findings.flatMap((finding) => {
    const { severity, message, details, environments } = finding
    const where = finding.place ?? place
    const under = [...details, ...(environments.length > 0 ? [`in ${environments.join(", ")}`] : [])]
    return [
      `${where ? placeInWords(where) : file}: ${severity === "fault" ? "error" : severity}: ${message}`,
      ...under.map((line) => `    ${line}`),
    ]
  })
  const faults = findings.filter(({ severity }) => severity === "fault").length
  const all = wirings.flatMap(({ services }) => services)
  const services = new Set(all.flatMap(({ kind, name }) => (kind === "provided" ? name : []))).size
  const noSource = new Set(all.filter(isOpaque).map(({ provider }) => provider?.identity)).size
  const total = [
    `${count(faults, "fault")} and ${count(findings.length - faults, "warning")} in ${count(services, "service")}`,
    ...(noSource > 0 ? [`${count(noSource, "plain layer")} could not be read`] : []),
  ]
  return toText([...lines, ...(lines.length > 0 ? [""] : []), total.join("; ")])
}
