/** Tells the user what was listed, what was left as it is, and why. */
import type { SourceLayer } from "../../../inspect/source/model.ts"
import { displayPath } from "../../source/paths.ts"
import { cached } from "../../source/program.ts"
import { type Adoption, stoppedConcurrently } from "./rewrite/rewrite.ts"
import type { FileScope } from "./search/arrange.ts"
import type { Entry } from "./search/listing.ts"

const named = ({ name, place }: SourceLayer): string => `${name} (${displayPath(place.file)}:${place.line})`

/** Why an entry's layer is not declared, unless `--plain` asked for that. */
const whyUndeclared = (
  { handWiring, choices }: Adoption,
  scope: FileScope,
  layer: SourceLayer,
): string | undefined => {
  const untagged = [...layer.provides, ...layer.needs].find((service) => !scope.hasTag(service))
  if (untagged) return `this file has no tag for ${untagged.name}`
  const [setting] = layer.provides.length > 0 ? handWiring.analysis.settingsOf(layer) : []
  return choices.plain.get(layer) ?? (setting && `${setting.name} has to reach what is listed after it`)
}

export const reportOf = (adoption: Adoption, scope: FileScope, wiring: string, isPlain: boolean): string => {
  const { listing, choices, sealed, shared, prefix } = adoption
  const sections = new Map<string, Array<string>>()
  const say = (title: string, line: string) => cached(sections, title, () => []).push(line)
  const outside = "Left outside the wiring, to reach just what it reached"

  const tell = ({ isDeclared, place, hides, layers }: Entry, layer: SourceLayer): void => {
    const line = named(layer)
    if (place === "outside") {
      say(outside, line)
      return
    }
    if (choices.whole.has(layer)) say(`Left whole, as ${choices.whole.get(layer)}`, line)
    if (layer.form.kind === "through") say(`Left whole, as it is made by ${layer.form.by}`, line)
    const reason = isDeclared || isPlain || !layer.isTyped ? undefined : whyUndeclared(adoption, scope, layer)
    if (reason) say(`Not declared, as ${reason}`, line)
    if (!layer.isTyped) say("Cast and unchecked, as its type does not say what it needs", line)
    if (place === "ambient") say("Ambient, as the rest was built on it", line)
    if (hides.length > 0) {
      say(`In a module, as another layer provides ${hides.map(({ name }) => name).join(", ")} too`, line)
    }
    if (layers.length > 1) say("Merged, to go on running side by side", line)
    else if (shared.has(layer))
      say("Behind Layer.suspend, to stay one instance with its use outside the wiring", line)
  }
  for (const entry of listing.entries) for (const layer of entry.layers) tell(entry, layer)
  for (const step of prefix.rest) say(outside, step.getText().replace(/\r?\n[^]*/, "…"))

  const inside = listing.entries.filter(({ place }) => place !== "outside")
  const listed = inside.flatMap(({ layers }) => layers).length
  const declared = inside.flatMap(({ layers, isDeclared }) => (isDeclared ? layers : [])).length
  const isSerial = stoppedConcurrently(adoption) && inside.filter(({ isDeclared }) => !isDeclared).length > 1
  return [
    `${wiring} lists ${listed} ${listed === 1 ? "layer" : "layers"}, ${declared} declared.`,
    ...(sealed.size > 0
      ? [`Of those, ${sealed.size} also stay sealed in others. Each is still built once.`]
      : []),
    ...(isSerial ? ["Undeclared layers start and stop one at a time."] : []),
    ...[...sections].flatMap(([title, lines]) => ["", `${title}:`, ...lines.map((line) => `  ${line}`)]),
  ].join("\n")
}
