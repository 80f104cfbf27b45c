/** Resolves `file#export` from the source where that is enough, and otherwise by importing the file. */
import { realpathSync } from "node:fs"
import { isToLayerCall, reachableFrom } from "../analysis/reachableSources.ts"
import type { Project, Source } from "../source/index.ts"
import { isInspectable } from "./exports.ts"
import { Placeholders } from "./placeholders.ts"
import type { ResolvedTarget, Target, WiringTarget } from "./target.ts"

export interface Loaded {
  /** There is at least one. */
  readonly targets: ReadonlyArray<ResolvedTarget>
  /** What the compiler takes the target for. */
  readonly sources: ReadonlyArray<Source>
  /** Whether `targets` cover all that was asked for, and were read from the source alone. */
  readonly isFromSource: boolean
}

/** Without a project, nothing is known of plain layers. */
export const load = async (target: Target, project: Project | undefined): Promise<Loaded> => {
  const { sources, readError } = project ? sourcesOf(target, project) : { sources: [], readError: undefined }
  if (project && sources.length > 0) {
    const placeholders = new Placeholders(project)
    const read = (list: ReadonlyArray<Source>) =>
      list.map((source) => fromSource(source, project, placeholders))
    const targets = read(sources)
    const inner = target.wants === "uses" ? read(wiringsBuiltIn(sources, project)) : []
    const all = [...targets, ...inner].filter((each) => each !== undefined)
    if (!targets.includes(undefined))
      return { targets: all, sources, isFromSource: !inner.includes(undefined) }
  }
  if (readError && project && isImportFutile(target, project)) throw readError
  const { loadByImport } = await import("./loadByImport.ts")
  return { targets: await loadByImport(target, sources, project), sources, isFromSource: false }
}

/** The file's variables of these names, or undefined unless the compiler sees a layer or a wiring in each. */
export const loadEach = async (
  file: string,
  names: ReadonlyArray<string>,
  project: Project,
): Promise<Array<ResolvedTarget> | undefined> => {
  const sources = names.flatMap((name) => attempt(() => project.read(file, name)).found ?? [])
  if (sources.length < names.length || sources.some(({ kind }) => kind === "environments")) return undefined
  const placeholders = new Placeholders(project)
  const read = sources.map((source) => fromSource(source, project, placeholders))
  if (read.every((each) => each !== undefined)) return read
  // Two wirings are compared by the identity of their entries, so both are imported if one has to be.
  const isImported = (_: unknown, at: number) => read[at]?.kind !== "by hand"
  const { loadEachByImport } = await import("./loadByImport.ts")
  const imported = await loadEachByImport(file, names.filter(isImported), project)
  return read.map((each, at) => (isImported(each, at) ? imported.shift()! : each!))
}

export const attempt = (read: () => Source): { readonly found?: Source; readonly readError?: unknown } => {
  try {
    return { found: read() }
  } catch (readError) {
    return { readError }
  }
}

/** Whether an import could tell no more than the compiler has. It can where a wiring is typed `any`. */
const isImportFutile = ({ file, name }: Target, project: Project): boolean => {
  const all = project.readAll(file)
  const words = textOf(file, project).split(/[^\p{L}\p{N}_$]+/u)
  const mayExist = name !== undefined && words.includes(name.split(".")[0]!)
  return !mayExist && all.length > 0 && all.every((source) => isByHand(source, project))
}

const textOf = (file: string, { reader }: Project): string =>
  reader.program.source(realpathSync(file))?.text ?? ""

const wiringIn = (source: Source): Source | undefined =>
  source.kind === "layer" && source.form.kind === "built" ? source.form.wiring : undefined

const isBuilt = (source: Source): boolean => wiringIn(source) !== undefined

const isByHand = (source: Source, project: Project): boolean =>
  source.kind === "layer" &&
  (source.isTyped || source.form.kind !== "leaf") &&
  !isToLayerCall(source, project)

/** The wirings and environments that are built as parts of `sources`. */
const wiringsBuiltIn = (sources: ReadonlyArray<Source>, project: Project): Array<Source> =>
  [...reachableFrom(sources, project)].filter(
    (each) =>
      (each.kind === "layer" ? isToLayerCall(each, project) : each.kind === "environments") &&
      !sources.includes(each),
  )

const sourcesOf = (
  { file, name, wants }: Target,
  project: Project,
): { sources: Array<Source>; readError?: unknown } => {
  const { found, readError } = attempt(() => project.read(file, name))
  // Reading the layer of a wiring has the compiler check it, which a graph needs only for the call's options.
  const hasOptions = () => /toLayer\(\s*[^\s,()]+\s*,\s*[^\s)]/.test(textOf(file, project))
  const isEnough = name !== undefined && (found?.kind === "layer" || (wants === "one" && !hasOptions()))
  const all = isEnough ? [] : project.readAll(file)
  const built = all.filter(isBuilt)
  const sets = all.filter(({ kind }) => kind === "environments")
  if (wants === "uses" && name === undefined && built.length + sets.length > 0)
    return { sources: [...sets, ...built] }
  // A main file may have no variable for the wiring that it starts.
  const started = name === undefined && sets.length === 0 && built.length === 1 ? built[0] : undefined
  if (started) {
    const reached = reachableFrom([started], project)
    if (all.every((each) => each.kind === "layer" || reached.has(each))) return { sources: [started] }
  }
  if (!found) return { sources: [], readError }
  const uses = built.filter((each) => wiringIn(each) === found)
  return { sources: uses.length === 1 || (wants === "uses" && uses.length > 0) ? uses : [found] }
}

const fromSource = (
  source: Source,
  project: Project,
  placeholders: Placeholders,
): ResolvedTarget | undefined =>
  source.kind === "layer" && isByHand(source, project)
    ? { kind: "by hand", layer: source, wiringOf: (part) => wiringFromSource(part, project, placeholders) }
    : wiringFromSource(source, project, placeholders)

const wiringFromSource = (
  source: Source,
  project: Project,
  placeholders: Placeholders,
): WiringTarget | undefined => {
  const built = source.kind === "layer" && source.form.kind === "built" ? source.form : undefined
  if (built && (placeholders.hides(source, "roots") || placeholders.hides(source, "needs"))) {
    return undefined
  }
  // The reader does not follow the options of `Environment.toLayer`.
  if (source.kind === "environments" && /\broots\b/.test(textOf(source.place.file, project))) return undefined
  const value = placeholders.of(built?.wiring ?? source)
  const boundary = { roots: built?.roots?.map(({ key }) => key), needs: built?.needs.map(({ key }) => key) }
  return isInspectable(value) ? { kind: "wiring", value, boundary, lookup: placeholders.lookup } : undefined
}
