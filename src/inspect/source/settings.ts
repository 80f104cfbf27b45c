/** Recognises a layer that changes config, logging, tracing or time by the name of the function that makes it. */
import type { Setting } from "./model.ts"

const patterns: ReadonlyArray<readonly [Setting, RegExp]> = [
  ["config", /^ConfigProvider\.|^PlatformConfigProvider\.|^Layer\.setConfigProvider$/],
  ["logger", /^(Otlp|Otel|Platform)?Logger\.|^Layer\.set(Unhandled|VersionMismatch)ErrorLogLevel$/],
  ["tracer", /^(Otlp|Otel)?Tracer\.|^(Otlp|NodeSdk|WebSdk|DevTools)\.|^Layer\.(setTracer|parentSpan)/],
  ["clock", /^TestClock\.|^TestContext\.|^Layer\.setClock$/],
  ["reference", /^Layer\.(set[A-Z]|(fiberRef)?[lL]ocallyScoped)|^Runtime(Flags)?\.(en|dis)able/],
]

/** `ConfigProvider.layer` gives `config`. */
export const settingOfFunction = (name: string): Setting | undefined =>
  patterns.find(([, pattern]) => pattern.test(name))?.[0]

/** What is changed by providing the reference of this name. */
export const settingOfReference = (name: string): Setting => {
  if (name.endsWith("ConfigProvider")) return "config"
  if (/Log(gers?|Level|Annotations|ToStderr)$/.test(name)) return "logger"
  if (/\bTracer$/.test(name)) return "tracer"
  return /\bClock$/.test(name) ? "clock" : "reference"
}
