/** Records all that the layers of one application see, to compare with another wiring of them. */
import { Context, Effect, type Exit, Layer, Logger, Option, type Tracer } from "effect"
import { annotations, configured, configuredAs, spanPath } from "../support.ts"
import { reasonsOf, traceTo } from "../version/effect.ts"
import type { Setting } from "./model.ts"

/** What is seen at one moment: the service under each key, each setting's owner, the span and so on. */
export type View = Record<string, string>

/** The service of every observed layer. */
export interface Held {
  readonly name: string
  released: boolean
}

export const Level = Context.Reference("level", { defaultValue: () => "default" })

export const once = <Key, Value>(make: (key: Key) => Value) => {
  const made = new Map<Key, Value>()
  return (key: Key) => made.get(key) ?? made.set(key, make(key)).get(key)!
}

export const tagOf = once((key: string) => Context.Service<never, Held>(key))

export const outcomeOf = (exit: Exit.Exit<unknown, unknown>) =>
  exit._tag === "Success" ? "success" : [...new Set(reasonsOf(exit.cause))].toSorted().join(", ")

// A stack trace for each span would be most of the cost of a look.
const untraced = { attributes: {}, captureStackTrace: false }

export class Observer {
  /** For each name, what it saw in each of its builds, at acquire and then at release. */
  readonly views = new Map<string, Array<Array<View>>>()
  /** `+name` and `-name`, as they happened. */
  readonly order: Array<string> = []
  /** What was logged by anything but a look. */
  readonly logged: Array<string> = []
  /** The settings that a caller did not get back as they were. */
  readonly leaked = new Set<Setting>()
  private readonly spans = new Map<string, Array<Tracer.Span>>()
  private readonly tags: ReadonlyArray<ReturnType<typeof tagOf>>

  /** `keys` are the services to look for. */
  constructor(keys: ReadonlyArray<string>) {
    this.tags = keys.map(tagOf)
  }

  /** A layer after which a look says that `owner` has set `setting`. */
  setting(setting: Setting, owner: string): Layer.Layer<never> {
    switch (setting) {
      case "level":
        return Layer.succeed(Level, owner)
      case "config":
        return configuredAs(owner)
      case "tracer":
        return traceTo(this.spans.get(owner) ?? this.spans.set(owner, []).get(owner)!)
      case "logger":
        return Logger.layer([
          Logger.make(({ message }) => {
            const [first] = [message].flat()
            if (typeof first === "function") first(owner)
            else this.logged.push(String(first))
          }),
        ])
    }
  }

  /** The names of the spans that the tracers were given, with `(open)` after one that has not ended. */
  traced() {
    return [...this.spans.values()]
      .flat()
      .map(({ name, status }) => (status._tag === "Ended" ? name : `${name} (open)`))
  }

  readonly see: Effect.Effect<View> = Effect.flatMap(Effect.context<never>(), (context) => {
    const view: View = {}
    for (const tag of this.tags) {
      const held = Option.getOrUndefined(Context.getOption(context, tag))
      if (held) view[tag.key] = held.released ? `${held.name}, released` : held.name
    }
    const loggers: Array<string> = []
    const probes = Effect.all([
      Level,
      configured,
      spanPath,
      annotations,
      Effect.useSpan("look", untraced, (span) => Effect.succeed(span)),
      Effect.log((logger: string) => loggers.push(logger)),
    ])
    return Effect.map(probes, ([level, config, span, annotated, look]) => {
      const tracer = [...this.spans].find(([, spans]) => spans.includes(look))?.[0] ?? "none"
      const logger = loggers.toSorted().join(" and ")
      return Object.assign(view, {
        level,
        config,
        span,
        tracer,
        logger,
        annotations: JSON.stringify(annotated),
      })
    })
  })

  /** Notes what `name` sees now, beside `more`. */
  look(name: string, more?: View): Effect.Effect<Array<View>> {
    return Effect.map(this.see, (view) => {
      const build = [{ ...view, ...more }]
      this.views.set(name, [...(this.views.get(name) ?? []), build])
      return build
    })
  }

  /** The body of an observed layer, which looks at acquire and at release. */
  hold(name: string) {
    const acquire = Effect.map(this.look(name), (build) => {
      this.order.push(`+${name}`)
      const held: Held = { name, released: false }
      return { build, held }
    })
    const acquired = Effect.acquireRelease(acquire, ({ build, held }, exit) =>
      Effect.map(this.see, (view) => {
        build.push({ ...view, exit: exit._tag, cause: outcomeOf(exit) })
        this.order.push(`-${name}`)
        held.released = true
      }),
    )
    return Effect.map(acquired, ({ held }) => held)
  }
}
