/** Walks from a layer into the wirings that it builds. */
import { partsOf, type Project, type Source, type SourceLayer } from "../source/index.ts"
import { library } from "../source/names.ts"

/** Whether it is the layer of a wiring or of a set of environments. */
export const isToLayerCall = (layer: SourceLayer, { reader }: Project): boolean => {
  const { callee } = reader.originOf(layer)
  return callee?.package === library && callee.name.endsWith(".toLayer")
}

/** `sources` and all that they are made of, once each. */
export const reachableFrom = (sources: ReadonlyArray<Source>, project: Project): Set<Source> => {
  const reached = new Set(sources)
  for (const source of reached) for (const part of partsIn(source, project)) reached.add(part)
  return reached
}

const partsIn = (source: Source, project: Project): Iterable<Source> => {
  if (source.kind === "environments") return source.wirings.values()
  if (source.kind === "wiring") return source.listed
  if (source.form.kind === "built") return [source.form.wiring]
  if (!isToLayerCall(source, project)) return partsOf(source)
  const { reader } = project
  const { node } = reader.originOf(source)
  const [first] = reader.program.ast.isCallExpression(node) ? node.arguments : []
  const set = first && reader.read(first)
  return set ? [set] : []
}
