/** From `file#export` to what the commands work on: from the source where that is enough, else by importing it. */
import { realpathSync } from "node:fs"
import type { Project, Source } from "../source/index.ts"
import { isInspectable } from "./exports.ts"
import { isMadeByUs, reachedFrom } from "../analysis/reachableSources.ts"
import { StandIns } from "./placeholders.ts"
import type { Subject, Target, Wired } from "./target.ts"

export interface Loaded {
  /** At least one. */
  readonly subjects: ReadonlyArray<Subject>
  /** What the compiler takes the target for. */
  readonly sources: ReadonlyArray<Source>
  /** Whether the subjects are all of the target, and were read from the source alone. */
  readonly isFromSource: boolean
}

/** Without a project, nothing is known of plain layers. */
export const load = async (target: Target, project: Project | undefined): Promise<Loaded> => {
  const { sources, doubt } = project ? sourcesOf(target, project) : { sources: [], doubt: undefined }
  if (project && sources.length > 0) {
    const standIns = new StandIns(project)
    const read = (list: ReadonlyArray<Source>) => list.map((source) => fromSource(source, project, standIns))
    const subjects = read(sources)
    const inner = target.wants === "uses" ? read(builtIn(sources, project)) : []
    const all = [...subjects, ...inner].filter((each) => each !== undefined)
    if (!subjects.includes(undefined))
      return { subjects: all, sources, isFromSource: !inner.includes(undefined) }
  }
  if (doubt && project && isFinal(target, project)) throw doubt
  const { byImport } = await import("./loadByImport.ts")
  return { subjects: await byImport(target, sources, project), sources, isFromSource: false }
}

/** The file's variables of these names, or undefined unless the compiler sees a layer or a wiring in each. */
export const loadEach = async (
  file: string,
  names: ReadonlyArray<string>,
  project: Project,
): Promise<Array<Subject> | undefined> => {
  const sources = names.flatMap((name) => attempt(() => project.read(file, name)).found ?? [])
  if (sources.length < names.length || sources.some(({ kind }) => kind === "environments")) return undefined
  const standIns = new StandIns(project)
  const read = sources.map((source) => fromSource(source, project, standIns))
  if (read.every((each) => each !== undefined)) return read
  // Two wirings are compared by the identity of their entries, so both are imported if one has to be.
  const isImported = (_: unknown, at: number) => read[at]?.kind !== "by hand"
  const imported = await (
    await import("./loadByImport.ts")
  ).eachByImport(file, names.filter(isImported), project)
  return read.map((each, at) => (isImported(each, at) ? imported.shift()! : each!))
}

export const attempt = (read: () => Source): { readonly found?: Source; readonly doubt?: unknown } => {
  try {
    return { found: read() }
  } catch (doubt) {
    return { doubt }
  }
}

/** Whether an import could tell no more than the compiler has. It can where a wiring is typed `any`. */
const isFinal = ({ file, name }: Target, project: Project): boolean => {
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
  source.kind === "layer" && (source.isTyped || source.form.kind !== "leaf") && !isMadeByUs(source, project)

/** The wirings and environments that are built as parts of `sources`. */
const builtIn = (sources: ReadonlyArray<Source>, project: Project): Array<Source> =>
  [...reachedFrom(sources, project)].filter(
    (each) =>
      (each.kind === "layer" ? isMadeByUs(each, project) : each.kind === "environments") &&
      !sources.includes(each),
  )

const sourcesOf = (
  { file, name, wants }: Target,
  project: Project,
): { sources: Array<Source>; doubt?: unknown } => {
  const { found, doubt } = attempt(() => project.read(file, name))
  // Reading the layer of a wiring has the compiler check it, which a drawing needs only for the call's options.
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
    const reached = reachedFrom([started], project)
    if (all.every((each) => each.kind === "layer" || reached.has(each))) return { sources: [started] }
  }
  if (!found) return { sources: [], doubt }
  const uses = built.filter((each) => wiringIn(each) === found)
  return { sources: uses.length === 1 || (wants === "uses" && uses.length > 0) ? uses : [found] }
}

const fromSource = (source: Source, project: Project, standIns: StandIns): Subject | undefined =>
  source.kind === "layer" && isByHand(source, project)
    ? { kind: "by hand", layer: source, wiringOf: (part) => wiredFrom(part, project, standIns) }
    : wiredFrom(source, project, standIns)

const wiredFrom = (source: Source, project: Project, standIns: StandIns): Wired | undefined => {
  const built = source.kind === "layer" && source.form.kind === "built" ? source.form : undefined
  if (built && (standIns.hides(source, "roots") || standIns.hides(source, "needs"))) {
    return undefined
  }
  // The reader does not follow the options of `Environment.toLayer`.
  if (source.kind === "environments" && /\broots\b/.test(textOf(source.place.file, project))) return undefined
  const value = standIns.of(built?.wiring ?? source)
  const boundary = { roots: built?.roots?.map(({ key }) => key), needs: built?.needs.map(({ key }) => key) }
  return isInspectable(value) ? { kind: "wiring", value, boundary, reading: standIns.reading } : undefined
}
