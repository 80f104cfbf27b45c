/** Starts the applications of a scene, takes its turns or steps, and looks at the services after each. */
import { setTimeout as tick } from "node:timers/promises"
import { Context, Effect, Exit, Layer, Logger, Scope } from "effect"
import type { Program } from "../joined.ts"
import type { Loose } from "../layers.ts"
import { outcomeOf } from "../observer.ts"
import {
  type Application,
  keyOfPart,
  keysOf,
  type Lifetime,
  ownSpecsOf,
  privatePartsOf,
  type Scene,
  shownBy,
  type Spec,
  type Step,
} from "./model.ts"
import { printAction } from "./print.ts"
import { type Instance, instanceIn, Recorder, tagOf } from "./recorder.ts"

export interface Joined {
  /** Is called for each start of the application. */
  readonly layerOf: (application: Application) => Loose
  /** The layer that the program itself builds for `spec`. */
  readonly outside: (spec: Spec) => Loose
  /** Runs `program` in an opening of `lifetime`. */
  readonly within: (
    lifetime: Lifetime,
    way: "run" | "open",
    given: Record<string, Instance>,
    program: Program,
  ) => Program
}
export type Join = (scene: Scene, recorder: Recorder) => Joined

export const wrapperWarning = "a warning about a wrapper"

/** Nothing here waits for a timer, so a scene that has had this many turns of the event loop is stuck. */
const patience = 200

const instancesIn = (context: Context.Context<never>, keys: ReadonlyArray<string>) =>
  keys.flatMap((key) => instanceIn(context, key) ?? [])

const takeTurns = (scene: Scene, joined: Joined, recorder: Recorder): Program =>
  Effect.gen(function* () {
    const memoMap = yield* Layer.makeMemoMap
    const running = new Map<Application, { scope: Scope.Closeable; instances: Array<Instance> }>()
    const takeTurn = (application: Application) =>
      Effect.gen(function* () {
        const started = running.get(application)
        if (started) {
          running.delete(application)
          yield* Scope.close(started.scope, Exit.void)
        } else {
          const scope = yield* Scope.make()
          const context = yield* Layer.buildWithMemoMap(joined.layerOf(application), memoMap, scope)
          running.set(application, { scope, instances: instancesIn(context, keysOf(shownBy(application))) })
        }
        const live = [...running.values()].flatMap(({ instances }) => instances)
        recorder.look(`after the ${started ? "release" : "start"} of ${application.name}`, live)
      })
    for (const application of scene.turns) yield* takeTurn(application)
    for (const application of running.keys()) yield* takeTurn(application)
  })

const takeSteps = (scene: Scene, joined: Joined, recorder: Recorder): Program => {
  const application = scene.applications[0]!
  const eagerParts = privatePartsOf(application).filter(({ way }) => way !== "Lazy")
  const shown = [...keysOf(shownBy(application)), ...eagerParts.map(keyOfPart)]
  const lookAt = (moment: string, context: Context.Context<never>, keys: ReadonlyArray<string>) =>
    Effect.sync(() => recorder.look(moment, instancesIn(context, keys)))
  const look = (moment: string, keys: ReadonlyArray<string>) =>
    Effect.flatMap(Effect.context<never>(), (context) => lookAt(moment, context, keys))

  const takeStep = ({ action, inside }: Step): Program => {
    const moment = `in "${printAction(action)}"`
    const rest = takeAll(inside)
    switch (action.way) {
      case "run":
      case "open": {
        const { lifetime, way } = action
        const given = lifetime.given.map(({ key, name }) => [key, { name, inputs: [], released: false }])
        const program = Effect.andThen(look(moment, keysOf(ownSpecsOf(lifetime))), rest)
        return joined.within(lifetime, way, Object.fromEntries(given), program)
      }
      case "build":
        return Effect.provide(
          Effect.andThen(look(moment, [action.spec.key]), rest),
          joined.outside(action.spec),
        )
      case "look up":
        return tagOf(action.spec.key).pipe(
          Effect.flatMap(({ lookup }) => lookup!),
          Effect.flatMap((context) => lookAt(moment, context, [action.spec.looksUp!.key])),
          Effect.andThen(rest),
          Effect.scoped,
        )
      case "use":
        return Context.Service<never, Effect.Effect<Instance>>(keyOfPart(action.part)).pipe(
          Effect.flatten,
          Effect.map((instance) => recorder.look(moment, [instance])),
          Effect.andThen(rest),
        )
    }
  }
  const takeAll = (steps: ReadonlyArray<Step>) => Effect.forEach(steps, takeStep)

  const program = Effect.all([
    look("after the start", shown),
    takeAll(scene.steps),
    look("at the end", shown),
  ])
  return Effect.provide(program, joined.layerOf(application))
}

export const perform = async (scene: Scene, join: Join): Promise<Recorder> => {
  const recorder = new Recorder()
  const logger = Logger.make(({ message }) => {
    const line = String(message)
    recorder.remarks.add(line.includes("wrapper") ? wrapperWarning : line)
  })
  const take = scene.kind === "siblings" ? takeTurns : takeSteps
  const program = take(scene, join(scene, recorder), recorder)
  const done = Effect.runPromiseExit(Effect.provide(program, Logger.layer([logger])))
  for (let turn = 0; turn < patience; turn++) {
    const exit = await Promise.race([done, tick(1)])
    if (!exit) continue
    if (Exit.isFailure(exit)) recorder.remarks.add(`the outcome is: ${outcomeOf(exit)}`)
    recorder.look("after the last release", [])
    return recorder
  }
  recorder.remarks.add("it never ends")
  return recorder
}
