/** The hand wiring, traced: what a wiring has to match. */
import type { SourceLayer, SourceService } from "../../../../inspect/source/model.ts"
import { partsOf } from "../../../../inspect/source/walk.ts"
import { isComposite, type Natures } from "../../../analysis/layerAnalysis.ts"
import { blank, type Layers, type Trace, Tracer } from "./tracer.ts"

/** The hand wiring under one guess at what factories and wrappers build. */
export interface Reading {
  readonly tracer: Tracer
  readonly trace: Trace
  /** The leaves to compare, in the order that they start. */
  readonly leaves: ReadonlyArray<SourceLayer>
  readonly tasks: Layers
}

export type Readings = readonly [Reading, Reading]

/**
 * The first supposes that factories and wrappers build nothing, the second that they build all that they mention.
 * `pipe` is the root, and then each shorter start of its pipe.
 */
export const readingsOf = (pipe: ReadonlyArray<SourceLayer>, natures: Natures): Readings => {
  const root = pipe[0]!
  const constants = new Set(pipe.flatMap((layer) => [...natures.constantsIn(layer)]))
  const read = (isDeep: boolean): Reading => {
    const tracer = new Tracer(root, natures, (leaf) => [
      ...(isDeep ? natures.sharedIn(leaf) : []),
      ...pipe.filter((_, at) => pipe[at - 1] === leaf),
    ])
    const active = tracer.layers.filter((each) => !isComposite(each) && !natures.isConstant(each))
    const leaves = active.filter((leaf) => constants.has(leaf))
    const tasks = tracer.set(active.filter((leaf) => natures.of(leaf) === "task"))
    return { tracer, trace: tracer.trace([[root, blank]]), leaves, tasks }
  }
  return [read(false), read(true)]
}

/** The part of the hand wiring that is to be replaced. */
export class Hand {
  readonly root: SourceLayer
  /** What it puts out. */
  readonly provides: ReadonlyArray<SourceService>
  readonly natures: Natures
  readonly readings: Readings
  /** The composites and leaves under `root`, each after its parts. */
  readonly layers: ReadonlyArray<SourceLayer>

  constructor(root: SourceLayer, natures: Natures, readings: Readings) {
    const { tracer } = readings[0]
    this.root = root
    this.provides = natures.servicesOf(root)
    this.natures = natures
    this.readings = readings
    this.layers = tracer.layers.filter((layer) => tracer.has(tracer.builtBy(root), layer))
  }

  /** Whether `first` has been built when `second` starts. */
  isBefore(first: SourceLayer, second: SourceLayer): boolean {
    const { tracer, trace } = this.readings[0]
    const sights = [...(trace.get(second)?.values() ?? [])]
    return sights.length > 0 && sights.every(({ before }) => tracer.has(before, first))
  }

  /** How often a layer is built. Effect 3's `provideMerge` asks for what it is given twice. */
  buildsOf(layer: SourceLayer): number {
    if (!this.natures.isFresh(layer)) return 1
    const uses = this.readings[1].tracer.layers.flatMap((user) =>
      partsOf(user)
        .filter((part) => part === layer)
        .map(() => {
          const isTwice =
            this.natures.effect === 3 && user.form.kind === "provideMerge" && user.form.self !== layer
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
    const [sight] = this.readings[0].trace.get(layer)?.values() ?? []
    return sight?.services.get(service)
  }
}
