import { ConfigProvider, Logger } from "effect"

export const configOf = (env: Record<string, string>) => ConfigProvider.layer(ConfigProvider.fromEnv({ env }))

export const logTo = (lines: Array<string>) =>
  Logger.layer([Logger.make(({ message }) => void lines.push(String(message)))])
