/** From the `file#export` of a command line to its graph. */
import { inspectByHand } from "./inspectByHand.ts"
import { type GraphOptions, inspect, toKey } from "../../inspect/graph.ts"
import type { Inspection } from "../../inspect/builder/inspection.ts"
import { isFile } from "../loader/isFile.ts"
import { attempt, load, loadEach } from "./load.ts"
import { NoWiring, type Subject } from "./target.ts"
import type { Graph } from "../../inspect/model.ts"
import type { Identities } from "../../inspect/builder/graphBuilder.ts"
import { MissingCompiler, openProject, type Project, splitTarget } from "../source/index.ts"
import { isOpaque } from "../../inspect/render/descriptions.ts"

/** The roots of the command line take the place of those in the source, and its needs add to them. */
export const inspectSubject = (
  subject: Subject,
  options: GraphOptions,
  identities: Identities,
): Array<Inspection> => {
  const given = { roots: options.roots?.map(toKey), needs: options.needs?.map(toKey) }
  if (subject.kind === "by hand") return [inspectByHand(subject, given, identities)]
  const { value, boundary, reading } = subject
  const roots = given.roots ?? boundary.roots
  const needs = [...new Set([...(boundary.needs ?? []), ...(given.needs ?? [])])]
  return inspect(value, { environment: options.environment, roots, needs }, reading, identities)
}

export interface Shown {
  readonly data: Graph
  /** Why the graph says less than it could. */
  readonly notes?: string | undefined
}

/** Unless the target is a set of environments, `compared` may name variables that stand for such. */
export const graphOfTarget = async (
  target: string,
  options: GraphOptions,
  compared: ReadonlyArray<string> = [],
): Promise<Shown> => {
  const { file, name } = splitTarget(target)
  if (!isFile(file)) throw new Error(`There is no file ${JSON.stringify(file)}`)
  const project = await openProject(file).catch((error: unknown) => {
    if (error instanceof Error) return error
    throw error
  })
  if (project instanceof Error) return withoutCompiler(file, name, options, project)
  try {
    const data =
      compared.length > 0 ? await graphOfVariables(file, name, compared, options, project) : undefined
    return { data: data ?? (await graphOfOne(file, name, options, project)) }
  } finally {
    project.close()
  }
}

const graphOfOne = async (
  file: string,
  name: string | undefined,
  options: GraphOptions,
  project: Project | undefined,
): Promise<Graph> => {
  const { subjects } = await load({ file, name, wants: "one" }, project)
  return { wirings: inspectSubject(subjects[0]!, options, new Map()).map(({ graph }) => graph) }
}

/** The file's variables `compared`, or those members of `holder`, each as an environment. */
const graphOfVariables = async (
  file: string,
  holder: string | undefined,
  compared: ReadonlyArray<string>,
  options: GraphOptions,
  project: Project,
): Promise<Graph | undefined> => {
  const { found } = attempt(() => project.read(file, holder))
  if (found?.kind === "environments" && compared.every((name) => found.wirings.has(name))) return undefined
  const paths = compared.map((name) => (holder === undefined ? name : `${holder}.${name}`))
  const subjects = await loadEach(file, paths, project)
  const identities: Identities = new Map()
  const wirings = subjects?.map((subject, at) => ({
    ...inspectSubject(subject, options, identities)[0]!.graph,
    environment: compared[at],
  }))
  return wirings && { wirings }
}

/** A wiring is shown all the same, with its plain layers opaque. */
const withoutCompiler = async (
  file: string,
  name: string | undefined,
  options: GraphOptions,
  trouble: Error,
): Promise<Shown> => {
  const data = await graphOfOne(file, name, options, undefined).catch((error: unknown) => {
    if (!(error instanceof NoWiring)) throw error
    const what = name === undefined ? file : `${file}#${name}`
    throw new Error(`${what} is no exported wiring. ${trouble.message}\nWithout types, ${error.message}`)
  })
  const isShort = data.wirings.some(({ services }) => services.some(isOpaque))
  const isNews = isShort && !(trouble instanceof MissingCompiler)
  return { data, notes: isNews ? `Plain layers were not read: ${trouble.message}` : undefined }
}
