/** What the shared tests need that differs between versions, for Effect 3. It takes the place of `effect.ts`. */
import { Cause, ConfigProvider, Context, Effect, Layer, Logger, type Scope } from "effect"

// Effect 3 has these two in `@effect/platform`, where they are declared in this way.
export interface FileSystem {
  readonly readFile: (path: string) => Effect.Effect<Uint8Array>
}
export const FileSystem = Context.GenericTag<FileSystem>("@effect/platform/FileSystem")
export interface HttpClient {
  readonly get: (url: string) => Effect.Effect<unknown>
}
export const HttpClient = Context.GenericTag<HttpClient>("@effect/platform/HttpClient")

export const version: 3 | 4 = 3

export const Service =
  <Self, Shape>() =>
  <const Key extends string>(key: Key) =>
    Context.Tag(key)<Self, Shape>()
export const functionStyle = <Id, Shape = Id>(key: string) => Context.GenericTag<Id, Shape>(key)
export const reference = (key: string, value: number) =>
  Context.Reference<{ reference: true }>()(key, { defaultValue: () => value })
export const scopedLayer = <Id, Shape, E, R>(
  tag: Context.Tag<Id, Shape>,
  effect: Effect.Effect<NoInfer<Shape>, E, R>,
): Layer.Layer<Id, E, Exclude<R, Scope.Scope>> => Layer.scoped(tag, effect)
export const fork = <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.fork(effect)
export const yieldNow = Effect.yieldNow()
export const withConfig = (env: Record<string, string>) =>
  Layer.setConfigProvider(ConfigProvider.fromMap(new Map(Object.entries(env))))
export const logTo = (lines: Array<string>) =>
  Logger.replace(
    Logger.defaultLogger,
    Logger.make(({ message }) => void lines.push(String(message))),
  )
export const defects = (cause: Cause.Cause<unknown>) => [...Cause.defects(cause)]
/** Effect 3 wraps an error that is raised inside a span. */
export const original = <E>(error: E) => Cause.originalError(error)
