/** Runs inside a bundle of samples: evaluates each, runs its Effects, builds its layers and reports the ends. */
import { Server, Socket } from "node:net"
import { Cause, Effect, Layer } from "effect"

// A sample's addresses are made up, so nothing may be sent to them.
const refuse = () => {
  throw new Error("A sample that opens a socket must be marked `ts compile-only`")
}
Socket.prototype.connect = Server.prototype.listen = globalThis.fetch = refuse

const shown = (value) =>
  Array.isArray(value) ? `[${value.map(shown)}]` : Object(value) === value ? typeof value : String(value)

/** Leaves out what the two versions word differently. */
const reasonOf = (cause) => {
  const error = Cause.squash(cause)
  const text = String(error?.message ?? error)
  if (/ConfigError/.test(`${error?._tag} ${error?.name}`)) return "a setting"
  return text.startsWith("Service not found") ? "a service that it leaves open" : text
}

const endOf = (effect) =>
  Effect.runPromise(
    Effect.matchCause(Effect.timeoutOption(Effect.scoped(effect), "5 seconds"), {
      onSuccess: (end) => (end._tag === "Some" ? `gives ${shown(end.value)}` : "goes on"),
      onFailure: (cause) => `fails for ${reasonOf(cause)}`,
    }),
  )

const endsOf = async (values) => {
  const ends = {}
  for (const [name, value] of Object.entries(values)) {
    if (Layer.isLayer(value)) ends[name] = await endOf(Layer.build(value))
    // A tag is an Effect too, and on Effect 3 so is a `ManagedRuntime`.
    else if (Effect.isEffect(value) && !("key" in value || "dispose" in value))
      ends[name] = await endOf(value)
  }
  return ends
}

export const run = async (samples) => {
  const report = {}
  for (const [path, load] of Object.entries(samples))
    report[path] = await load().then(
      ({ constants }) => endsOf(constants),
      (error) => `throws ${error?.stack ?? error}`,
    )
  process.send(report, () => process.exit())
}
