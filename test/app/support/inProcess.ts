import { ConfigProvider, Effect, Layer, Logger, ManagedRuntime, Queue } from "effect"
import { Environment } from "effect-wiring"
import { onTestFinished } from "vitest"
import { ServerUrl } from "../../../layers/http/server.ts"
import { Outbox } from "../../../layers/mail/recorded.ts"
import { environments } from "../../../layers/main.ts"
import { client, scratchFolder } from "./client.ts"

export const TestApp = environments.wirings.test

export const TestLayer = Environment.toLayer(environments, { name: "test" })

/** Config for a free port and a folder of its own, and a logger that keeps its lines. */
export const surroundings = (config: Record<string, string> = {}) => {
  const logs: Array<string> = []
  const dataDir = scratchFolder()
  const layer = Layer.mergeAll(
    ConfigProvider.layer(ConfigProvider.fromUnknown({ PORT: "0", DATA_DIR: dataDir, ...config })),
    Logger.layer([Logger.map(Logger.formatSimple, (line) => logs.push(line))]),
  )
  return { layer, logs, dataDir }
}

/** Serves `app` on loopback until the test ends. */
export const serve = async <E>(app: Layer.Layer<ServerUrl | Outbox, E>, config?: Record<string, string>) => {
  const { layer, logs, dataDir } = surroundings(config)
  const runtime = ManagedRuntime.make(Layer.provide(app, layer))
  onTestFinished(() => runtime.dispose())
  const url = await runtime.runPromise(ServerUrl)
  return {
    url,
    logs,
    dataDir,
    as: (user: string) => client(url, { "x-user": user }),
    nextMail: () => runtime.runPromise(Effect.flatMap(Outbox, Queue.take)),
    stop: () => runtime.dispose(),
  }
}
