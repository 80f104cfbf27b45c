/** Writes an arrangement as code, in the place of the hand wiring. */
import type { Statement } from "typescript/ast"
import type { SourceLayer, SourceService } from "../../../../inspect/source/model.ts"
import { partsOf } from "../../../../inspect/source/walk.ts"
import { applyEdits, covers, type Range } from "../../../edit/edits.ts"
import { Imports } from "../../../edit/imports.ts"
import { callWith, type Code, type Group, group, prefixed, suffixed } from "../../../edit/style.ts"
import type { Reader } from "../../../source/reader.ts"
import type { Arrangement } from "../search/arrange.ts"
import type { Entry } from "../search/listing.ts"
import { commentsOf } from "./comments.ts"
import type { PipePrefix, Site } from "./site.ts"

export interface Adoption extends Arrangement {
  readonly prefix: PipePrefix
  readonly shared: ReadonlySet<SourceLayer>
}

export interface Rewritten {
  readonly text: string
  /** The variable of the wiring. */
  readonly wiring: string
}

/** `AppLive`, `appLayer` and `App.layer` give `App`, `app` and `App`. */
const stem = (name: string): string =>
  name.replace(/(?<=.)(\.layer|\.Default|_?(Live|Layers?|LIVE|LAYERS?))$/, "")

/** Whether the hand wiring released anything side by side. */
export const stoppedConcurrently = ({ opened }: Arrangement): boolean =>
  [...opened].some((layer) => partsOf(layer).length > (layer.form.kind === "merge" ? 1 : 2))

export const rewrite = (
  reader: Reader,
  site: Site,
  adoption: Adoption,
  { name, isExported }: { readonly name: string; readonly isExported: boolean },
): Rewritten => {
  const { text } = site.source
  const { prefix, listing, handWiring, shared } = adoption
  const { style } = site
  const imports = new Imports(reader, site.source, style, site.imports)
  const ours = (module: string) =>
    imports.use(handWiring.analysis.effect === 4 ? "effect-wiring" : "effect-wiring/v3", module)
  const Layer = () => imports.use("effect", "Layer")
  const wiring = imports.uniqueName(`${stem(name)}Wiring`)

  const obsolete = site.obsoleteStatements(prefix, adoption).map((statement) => linesOf(text, statement))
  const dropped = [prefix.range, ...obsolete]
  const comments = commentsOf(reader, site, dropped, [...adoption.units])

  const tags = (field: string, services: ReadonlyArray<SourceService>): Code =>
    group(`${field}: [`, services.map((service) => imports.name(reader.services.tagOf(service)!)).sort(), "]")

  const titles = new Set<string>()
  const module = (wanted: string, inner: Code, exposes: ReadonlyArray<SourceService>): Code => {
    let title = wanted
    for (let count = 2; titles.has(title); count++) title = `${wanted}${count}`
    titles.add(title)
    return callWith(`${ours("Module")}.make`, style.quoted(title), [
      prefixed("wiring: ", inner),
      tags("exposes", exposes),
    ])
  }

  /** A cast takes the parts of a layer's type that it keeps from a variable. */
  const constants: Array<string> = []
  const constant = (code: string): string => {
    const part = imports.uniqueName(`${stem(name)}Part`)
    constants.push(style.statement(`const ${part} = ${code}`), "")
    return part
  }

  const layerCode = (layer: SourceLayer, { layers, place }: Entry): string => {
    const { variable } = reader.originOf(layer)
    const isCast = place !== "outside" && !layer.isTyped
    const isListed = place !== "outside" && layers.length === 1
    const code = variable
      ? imports.name(variable)
      : isCast
        ? constant(site.textOf(layer))
        : site.textOf(layer)
    const types = handWiring.analysis.effect === 4 ? Layer : () => `${Layer()}.Layer`
    // What a wiring lists is its own, and it reads a provider's role. Sealed, either is what it was by hand.
    const isSealed = isListed && (shared.has(layer) || layer.isProvider)
    const value = isSealed ? `${Layer()}.suspend(() => ${code})` : code
    if (!isCast) return value
    return `${value} as ${Layer()}.Layer<${types()}.Success<typeof ${code}>, ${types()}.Error<typeof ${code}>>`
  }

  const groupCode = (entry: Entry): Code =>
    entry.layers.length === 1
      ? layerCode(entry.layers[0]!, entry)
      : {
          open: `${Layer()}.mergeAll(`,
          items: entry.layers.map((layer) => ({
            code: layerCode(layer, entry),
            comments: comments.get(layer),
          })),
          close: ")",
        }

  const entryCode = (entry: Entry): Code => {
    const { layers, provides, needs, hides, place } = entry
    const isBare = !entry.isDeclared || (provides.length === 0 && needs.length === 0)
    const declared = isBare
      ? groupCode(entry)
      : callWith(`${ours("Provider")}.fromLayer`, groupCode(entry), [
          tags("provides", provides),
          tags("needs", needs),
        ])
    if (place === "ambient") return group(`${ours("Provider")}.ambient(`, [declared], ")")
    if (place === "outside") return group(`${Layer()}.provide(`, [declared], ")")
    const shown = provides.filter((service) => !hides.includes(service))
    const title = layers[0]!.isNamed ? stem(layers[0]!.name) : (shown[0] ?? hides[0])?.name
    return hides.length > 0 ? module(title!, declared, shown) : declared
  }

  const itemsOf = (entries: ReadonlyArray<Entry>) =>
    entries.map((entry) => ({
      code: entryCode(entry),
      comments: entry.layers.length === 1 ? comments.get(entry.layers[0]) : undefined,
    }))
  const make = (items: Group["items"]): Code => ({ open: `${ours("Wiring")}.make(`, items, close: ")" })
  const placed = (...places: ReadonlyArray<Entry["place"]>) =>
    listing.entries.filter(({ place }) => places.includes(place))

  titles.add(stem(name))
  const inner = itemsOf(placed("ambient", undefined))
  const beside = itemsOf(placed("beside"))
  titles.delete(stem(name))
  // The wiring itself hides nothing, so that a test can reach every service, unless entries have to stand beside its module.
  const hiding = (inside: Code) => (listing.exposes ? module(stem(name), inside, listing.exposes) : inside)
  const isNested = listing.exposes !== undefined && beside.length > 0
  const value = make(isNested ? [{ code: hiding(make(inner)) }, ...beside] : [...inner, ...beside])
  const closed = isNested ? wiring : hiding(wiring)
  const declaration = style.statement(prefixed(`${isExported ? "export " : ""}const ${wiring} = `, value))
  const lines = [...constants, ...(comments.get(undefined) ?? []), declaration, "", ""].join(style.newline)

  const options = [
    ...(listing.needs.length > 0 ? [tags("needs", listing.needs)] : []),
    ...(stoppedConcurrently(adoption) ? ["stopConcurrently: true"] : []),
  ]
  const toLayer = `${ours("Wiring")}.toLayer`
  const built = options.length > 0 ? callWith(toLayer, closed, options) : group(`${toLayer}(`, [closed], ")")
  const steps = itemsOf(placed("outside").toReversed())
  const column = text.slice(text.lastIndexOf("\n", prefix.range.start) + 1, prefix.range.start).length
  const head = style.print(suffixed(built, steps.length + prefix.rest.length > 0 ? ".pipe(" : ""), "", column)
  const piped =
    steps.length > 0 ? style.print({ open: "", items: steps, close: ")" }, "", column + head.length) : ""
  // Steps that stay bring the end of the pipe with them.
  const expression = head + (prefix.rest.length > 0 ? piped.replace(/,?\s*\)$/, ",") : piped)

  const at = commentStart(text, site.statement)
  const edits = [
    ...obsolete.map((range) => ({ ...range, text: "" })),
    { start: at, end: at, text: lines },
    { ...prefix.range, text: expression },
  ]
  const moved = [...adoption.units].flatMap((unit) => site.rangeOf(unit) ?? [])
  const stays = (position: number) =>
    !dropped.some((range) => covers(range, position)) || moved.some((range) => covers(range, position))
  const used = site.references.filter((node) => stays(node.getStart())).map((node) => node.text)
  return { text: applyEdits(text, [...imports.edits(new Set(used)), ...edits]), wiring }
}

/** Where the comments that stand directly above a statement begin. A blank line sets off those of the file. */
const commentStart = (text: string, statement: Statement): number => {
  const trivia = text.slice(statement.pos, statement.getStart())
  const blanked = trivia.replace(/\/\/.*|\/\*[^]*?\*\//g, (comment) => "/".repeat(comment.length))
  const [before] = /^[^]*\n[ \t]*\r?\n/.exec(blanked) ?? /^.*\r?\n/.exec(blanked) ?? [blanked]
  return statement.pos + before.length
}

/** A statement with its comments, the end of its line and a blank line after it. */
const linesOf = (text: string, statement: Statement): Range => ({
  start: commentStart(text, statement),
  end: statement.end + /^([ \t]*(\/\/.*)?\r?\n([ \t]*\r?\n)?)?/.exec(text.slice(statement.end))![0].length,
})
