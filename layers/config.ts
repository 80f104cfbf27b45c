/** Reads config so that a fault is one sentence. It names the variable and never its value, which may be secret. */
import { Config, Context, Data, Duration, Effect, Schema } from "effect"
import { Provider } from "effect-wiring"
import { resolve } from "node:path"

/** Something that the operator has to put right. With the tag of Effect's own, one start names them all. */
export class SetupError extends Data.TaggedError("ConfigError")<{ readonly message: string }> {}

/** The variable `name`, decoded by `schema`. `expected` ends the sentence "It must be …". */
export const variable = <A>(
  name: string,
  schema: Schema.Codec<A, string>,
  expected: string,
  fallback?: string,
): Effect.Effect<A, SetupError> => {
  const fault = (what: string) => () =>
    new SetupError({ message: `${name} is ${what}. It must be ${expected}.` })
  const text =
    fallback === undefined ? Config.String(name) : Config.withDefault(Config.String(name), fallback)
  return Effect.flatMap(Effect.mapError(text, fault("not set")), (value) =>
    Effect.mapError(Schema.decodeEffect(schema)(value.trim()), fault("not valid")),
  )
}

/** A URL with one of these protocols. */
export const urlOf = (...protocols: ReadonlyArray<string>): Schema.Codec<string> =>
  Schema.String.check(
    Schema.makeFilter(
      (text) =>
        URL.canParse(text) && text.includes("://") && protocols.includes(new URL(text).protocol.slice(0, -1)),
    ),
  )

const Seconds = Schema.FiniteFromString.check(Schema.isBetween({ minimum: 0.1, maximum: 3600 }))

/** How long a stop waits for one service. */
export const stopTimeout: Effect.Effect<Duration.Duration, SetupError> = Effect.map(
  variable("STOP_TIMEOUT", Seconds, "a number of seconds from 0.1 to 3600", "25"),
  Duration.seconds,
)

/** The absolute path of the folder that the application keeps its files in. */
export class DataDir extends Context.Service<DataDir, string>()("DataDir") {}

export const DataDirFromConfig = Provider.make(DataDir, {}, () =>
  Effect.map(variable("DATA_DIR", Schema.NonEmptyString, "a folder", ".data"), (path) => resolve(path)),
).pipe(Provider.named("DataDirFromConfig"))
