/** Makes the graph of the `file#export` that a command line names. */
import type { Identities } from "../../inspect/builder/graphBuilder.ts"
import type { GraphOptions } from "../../inspect/graph.ts"
import type { Graph } from "../../inspect/model.ts"
import { isOpaque } from "../../inspect/render/descriptions.ts"
import { isFile } from "../loader/isFile.ts"
import { MissingCompiler, openProject, type Project, splitTarget } from "../source/index.ts"
import { inspectTarget } from "./inspectTarget.ts"
import { attempt, load, loadEach } from "./load.ts"
import { NoWiring } from "./target.ts"

export interface TargetGraph {
  readonly graph: Graph
  /** Why the graph says less than it could. */
  readonly notes?: string | undefined
}

/** Unless the target is a set of environments, `compared` may name variables to treat as environments. */
export const graphOfTarget = async (
  target: string,
  options: GraphOptions,
  compared: ReadonlyArray<string> = [],
): Promise<TargetGraph> => {
  const { file, name } = splitTarget(target)
  if (!isFile(file)) throw new Error(`There is no file ${JSON.stringify(file)}`)
  const project = await openProject(file).catch((error: unknown) => {
    if (error instanceof Error) return error
    throw error
  })
  if (project instanceof Error) return withoutCompiler(file, name, options, project)
  try {
    const graph =
      compared.length > 0 ? await graphOfVariables(file, name, compared, options, project) : undefined
    return { graph: graph ?? (await graphOfOne(file, name, options, project)) }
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
  const { targets } = await load({ file, name, wants: "one" }, project)
  return { wirings: inspectTarget(targets[0]!, options, new Map()).map(({ graph }) => graph) }
}

/** Shows each of the variables `compared` as an environment. With a `container`, they are its members. */
const graphOfVariables = async (
  file: string,
  container: string | undefined,
  compared: ReadonlyArray<string>,
  options: GraphOptions,
  project: Project,
): Promise<Graph | undefined> => {
  const { found } = attempt(() => project.read(file, container))
  if (found?.kind === "environments" && compared.every((name) => found.wirings.has(name))) return undefined
  const paths = compared.map((name) => (container === undefined ? name : `${container}.${name}`))
  const targets = await loadEach(file, paths, project)
  const identities: Identities = new Map()
  const wirings = targets?.map((target, at) => ({
    ...inspectTarget(target, options, identities)[0]!.graph,
    environment: compared[at],
  }))
  return wirings && { wirings }
}

/** Without a compiler a wiring is still shown, but its plain layers are opaque. */
const withoutCompiler = async (
  file: string,
  name: string | undefined,
  options: GraphOptions,
  cause: Error,
): Promise<TargetGraph> => {
  const graph = await graphOfOne(file, name, options, undefined).catch((error: unknown) => {
    if (!(error instanceof NoWiring)) throw error
    const what = name === undefined ? file : `${file}#${name}`
    throw new Error(`${what} is no exported wiring. ${cause.message}\nWithout types, ${error.message}`)
  })
  const isIncomplete = graph.wirings.some(({ services }) => services.some(isOpaque))
  const needsNote = isIncomplete && !(cause instanceof MissingCompiler)
  return { graph, notes: needsNote ? `Plain layers were not read: ${cause.message}` : undefined }
}
