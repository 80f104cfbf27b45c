/** What the shared tests need that differs between versions, for Effect 4. `effect3.ts` is its twin. */
import { Cause, ConfigProvider, Context, Effect, Layer, Logger, type Scope } from "effect"

export { FileSystem } from "effect/FileSystem"
export { HttpClient } from "effect/http/HttpClient"

export const version: 3 | 4 = 4

export const Service = Context.Service
export const functionStyle = <Id, Shape = Id>(key: string) => Context.Service<Id, Shape>(key)
export const reference = (key: string, value: number) => Context.Reference(key, { defaultValue: () => value })
export const scopedLayer = <Id, Shape, E, R>(
  tag: Context.Service<Id, Shape>,
  effect: Effect.Effect<NoInfer<Shape>, E, R>,
): Layer.Layer<Id, E, Exclude<R, Scope.Scope>> => Layer.effect(tag, effect)
export const fork = <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.forkChild(effect)
export const yieldNow = Effect.yieldNow
export const withConfig = (env: Record<string, string>) =>
  ConfigProvider.layer(ConfigProvider.fromEnv({ env }))
export const logTo = (lines: Array<string>) =>
  Logger.layer([Logger.make(({ message }) => void lines.push(String(message)))])
export const defects = (cause: Cause.Cause<unknown>) =>
  cause.reasons.filter(Cause.isDieReason).map(({ defect }) => defect)
export const original = <E>(error: E) => error
