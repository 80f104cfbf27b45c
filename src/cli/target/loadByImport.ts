/** Finds a wiring by importing its file, for when the source does not tell all. */
import { realpathSync } from "node:fs"
import { isEnvironments, toKey } from "../../inspect/graph.ts"
import { noSource, type SourceLookup } from "../../inspect/source/lookup.ts"
import { type Built, evaluate, type Evaluated } from "../loader/evaluate.ts"
import type { Exports } from "../loader/importFile.ts"
import type { Project, Source } from "../source/index.ts"
import { cached } from "../source/program.ts"
import {
  defaultTargetIn,
  explainNoWiring,
  exportsOf,
  type Inspectable,
  isInspectable,
  valueAt,
} from "./exports.ts"
import { lookupOfImport } from "./importLookup.ts"
import { type Boundary, NoWiring, type ResolvedTarget, type Target } from "./target.ts"

export const loadByImport = async (
  target: Target,
  [source]: ReadonlyArray<Source>,
  project: Project | undefined,
): Promise<Array<ResolvedTarget>> => {
  // Only the file that makes a layer of a wiring can tell which wiring that was.
  const isElsewhere =
    target.name !== undefined &&
    source?.kind === "layer" &&
    source.isNamed &&
    source.place.file !== realpathSync(target.file) &&
    project?.files.includes(source.place.file)
  const { file, name } = isElsewhere ? { file: source.place.file, name: source.name } : target
  const isObvious = target.wants === "one" && source?.isNamed && source.kind !== "layer"
  const wanted = name ?? (isObvious ? variableOf(source, file) : undefined)
  const imported = await importedFrom(file, wanted === undefined ? undefined : [wanted], project)
  // Where the compiler has picked the one layer that the file makes of a wiring, that layer's options count.
  const wants = source?.kind === "layer" ? "uses" : target.wants
  return imported.targets({ file, name, wants }, wanted)
}

export const loadEachByImport = async (
  file: string,
  names: ReadonlyArray<string>,
  project: Project,
): Promise<Array<ResolvedTarget>> => {
  const imported = await importedFrom(file, names, project)
  return names.map((name) => imported.targets({ file, name, wants: "one" }, name)[0]!)
}

/** What another file declares may be exported here under any name. */
const variableOf = ({ name, place }: Source, file: string): string | undefined =>
  place.file === realpathSync(file) ? name : undefined

const importedFrom = async (
  file: string,
  names: ReadonlyArray<string> | undefined,
  project: Project | undefined,
): Promise<Imported> => {
  const variables = names?.map((name) => name.split(".")[0]!)
  const request = { names: variables, files: project?.files ?? [], wantsSites: project !== undefined }
  const evaluated = await evaluate(file, request).catch((cause: unknown) => {
    throw new Error(`Could not load ${file}: ${cause instanceof Error ? cause.message : cause}`, { cause })
  })
  return new Imported(evaluated, project ? lookupOfImport(project, evaluated) : noSource)
}

class Imported {
  private readonly built: ReadonlyArray<Built>
  private readonly exports: Exports
  private readonly values: Exports
  private readonly lookup: SourceLookup

  constructor({ built, exports, variables }: Evaluated, lookup: SourceLookup) {
    this.built = built
    this.exports = exportsOf(exports)
    this.values = { ...Object.fromEntries(variables), ...this.exports }
    this.lookup = lookup
  }

  /** `variable` is the target's name, or else the one that the compiler has found obvious. */
  targets({ file, name, wants }: Target, variable: string | undefined): Array<ResolvedTarget> {
    const all = name === undefined && wants === "uses" ? this.everyUse() : []
    if (all.length > 0) return all
    const value = variable === undefined ? undefined : valueAt(this.values, variable)
    const chosen = isInspectable(value)
      ? value
      : name === undefined
        ? defaultTargetIn(file, this.exports)
        : undefined
    if (chosen) {
      const uses = wants === "uses" ? this.uses(({ source }) => source === chosen) : []
      return uses.length > 0 ? uses : [this.toTarget(chosen)]
    }
    const uses = this.uses((built) => name === undefined || built.name === name)
    if (uses.length === 1) return uses
    throw new NoWiring(
      uses.length > 1
        ? `${file} makes layers of several wirings; export the one to show, and name it as ${file}#export`
        : explainNoWiring(file, this.exports, name),
    )
  }

  private everyUse(): Array<ResolvedTarget> {
    const sets = [...new Set(Object.values(this.exports))].filter(isEnvironments)
    const unbuilt = sets.filter((set) => !this.built.some(({ source }) => source === set))
    return [...unbuilt.map((set) => this.toTarget(set)), ...this.uses(() => true)]
  }

  private uses(test: (built: Built) => boolean): Array<ResolvedTarget> {
    const seen = new Map<unknown, Set<string>>()
    return this.built.filter(test).flatMap(({ source, options }) => {
      const { roots, needs }: Boundary = Object(options)
      const keys = JSON.stringify([roots?.map(toKey), needs?.map(toKey)])
      const boundaries = cached(seen, source, () => new Set())
      if (!isInspectable(source) || boundaries.has(keys)) return []
      boundaries.add(keys)
      return this.toTarget(source, { roots, needs })
    })
  }

  private toTarget(value: Inspectable, boundary: Boundary = {}): ResolvedTarget {
    return { kind: "wiring", value, boundary, lookup: this.lookup }
  }
}
