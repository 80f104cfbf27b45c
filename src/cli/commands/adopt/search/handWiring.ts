/** The hand wiring, traced: what a wiring has to match. */
import type { SourceLayer, SourceService } from "../../../../inspect/source/model.ts"
import { partsOf } from "../../../../inspect/source/walk.ts"
import { isComposite, type LayerAnalysis } from "../../../analysis/layerAnalysis.ts"
import { emptyContext, type LayerSet, type Trace, Tracer } from "./tracer.ts"

/** The hand wiring under one guess at what factories and wrappers build. */
export interface Simulation {
  readonly tracer: Tracer
  readonly trace: Trace
  /** The leaves to compare, in the order that they start. */
  readonly leaves: ReadonlyArray<SourceLayer>
  readonly tasks: LayerSet
}

export type Simulations = readonly [Simulation, Simulation]

/**
 * The first supposes that factories and wrappers build nothing, the second that they build all that they mention.
 * `pipe` is the root, and then each shorter start of its pipe.
 */
export const simulationsOf = (pipe: ReadonlyArray<SourceLayer>, analysis: LayerAnalysis): Simulations => {
  const root = pipe[0]!
  const constants = new Set(pipe.flatMap((layer) => [...analysis.constantsIn(layer)]))
  const read = (isDeep: boolean): Simulation => {
    const tracer = new Tracer(root, analysis, (leaf) => [
      ...(isDeep ? analysis.sharedIn(leaf) : []),
      ...pipe.filter((_, at) => pipe[at - 1] === leaf),
    ])
    const active = tracer.layers.filter((each) => !isComposite(each) && !analysis.isConstant(each))
    const leaves = active.filter((leaf) => constants.has(leaf))
    const tasks = tracer.set(active.filter((leaf) => analysis.roleOf(leaf) === "task"))
    return { tracer, trace: tracer.trace([[root, emptyContext]]), leaves, tasks }
  }
  return [read(false), read(true)]
}

/** The part of the hand wiring that is to be replaced. */
export class HandWiring {
  readonly root: SourceLayer
  /** What it puts out. */
  readonly provides: ReadonlyArray<SourceService>
  readonly analysis: LayerAnalysis
  readonly simulations: Simulations
  /** The composites and leaves under `root`, each after its parts. */
  readonly layers: ReadonlyArray<SourceLayer>

  constructor(root: SourceLayer, analysis: LayerAnalysis, simulations: Simulations) {
    const { tracer } = simulations[0]
    this.root = root
    this.provides = analysis.servicesOf(root)
    this.analysis = analysis
    this.simulations = simulations
    this.layers = tracer.layers.filter((layer) => tracer.has(tracer.builtBy(root), layer))
  }

  /** Whether `first` has been built when `second` starts. */
  isBefore(first: SourceLayer, second: SourceLayer): boolean {
    const { tracer, trace } = this.simulations[0]
    const contexts = [...(trace.get(second)?.values() ?? [])]
    return contexts.length > 0 && contexts.every(({ before }) => tracer.has(before, first))
  }

  /** How often a layer is built. Effect 3's `provideMerge` asks for what it is given twice. */
  buildsOf(layer: SourceLayer): number {
    if (!this.analysis.isFresh(layer)) return 1
    const uses = this.simulations[1].tracer.layers.flatMap((user) =>
      partsOf(user)
        .filter((part) => part === layer)
        .map(() => {
          const isTwice =
            this.analysis.effect === 3 && user.form.kind === "provideMerge" && user.form.self !== layer
          return this.buildsOf(user) * (isTwice ? 2 : 1)
        }),
    )
    return Math.max(
      1,
      uses.reduce((sum, count) => sum + count, 0),
    )
  }

  /** The leaf that `layer` gets a service from. */
  sourceOf(layer: SourceLayer, service: SourceService): SourceLayer | undefined {
    const [context] = this.simulations[0].trace.get(layer)?.values() ?? []
    return context?.services.get(service)
  }
}
