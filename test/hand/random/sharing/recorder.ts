/** Records which instances a scene makes, what each is made from, and when each is released. */
import { Context, Effect, Option, type Scope } from "effect"
import { once } from "../observer.ts"

/** The service of every layer in a scene. */
export interface Instance {
  readonly name: string
  readonly inputs: ReadonlyArray<Instance>
  released: boolean
  /** Builds the layer that the instance looks up, if it has one. */
  readonly lookup?: Effect.Effect<Context.Context<never>, unknown, Scope.Scope> | undefined
}

export const tagOf = once((key: string) => Context.Service<never, Instance>(key))

export const instanceIn = (context: Context.Context<never>, key: string) =>
  Option.getOrUndefined(Context.getOption(context, tagOf(key)))

/** What the program saw at one moment. */
export interface Look {
  readonly moment: string
  /** Each service with all that it is made from, such as `S2#1(S0#1, S1#2 released)`. */
  readonly services: ReadonlyArray<string>
  /** The names of all instances that are open, whether or not the program can reach them. */
  readonly open: ReadonlyArray<string>
}

export class Recorder {
  readonly looks: Array<Look> = []
  /** What was logged, what failed, and what was released out of order. */
  readonly remarks: Set<string> = new Set()
  private readonly built: Array<Instance> = []
  /** Instances are numbered as the program first sees them, since providers start in no fixed order. */
  private readonly seen = once((_name: string): Array<Instance> => [])

  /** Makes an instance that is open until its scope closes. */
  acquire(name: string, inputs: ReadonlyArray<Instance>, lookup?: Instance["lookup"]) {
    const acquire = Effect.sync(() => {
      const instance: Instance = { name, inputs, lookup, released: false }
      this.built.push(instance)
      return instance
    })
    return Effect.acquireRelease(acquire, (instance) => Effect.sync(() => this.release(instance)))
  }

  look(moment: string, instances: ReadonlyArray<Instance>) {
    const services = instances.map((instance) => this.describe(instance))
    const open = this.built.filter(({ released }) => !released).map(({ name }) => name)
    this.looks.push({ moment, services, open: open.toSorted() })
  }

  /** The name of each instance that has been made. */
  builds() {
    return this.built.map(({ name }) => name).toSorted()
  }

  private release(instance: Instance) {
    instance.released = true
    for (const input of instance.inputs)
      if (input.released) this.remarks.add(`${input.name} is released before ${instance.name}`)
  }

  private describe(instance: Instance): string {
    const { name, inputs, released } = instance
    const seen = this.seen(name)
    if (!seen.includes(instance)) seen.push(instance)
    const madeFrom = inputs.length > 0 ? `(${inputs.map((input) => this.describe(input)).join(", ")})` : ""
    return `${name}#${seen.indexOf(instance) + 1}${madeFrom}${released ? " released" : ""}`
  }
}
