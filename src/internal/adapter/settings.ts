/** The keys of the context that hold settings, middleware or bookkeeping, and not a service of the application's. */

/** The key under which a fiber of Effect 4 carries its marks. */
export const marksKey = "effect-wiring/Marks"

/** Whether `key` is that of the marks, or of one of Effect's own settings. Any number of layers may set those. */
export const isSetting = (key: string): boolean =>
  key === marksKey ||
  /^effect\/(Clock|ConfigProvider|Console|ErrorReporter|Logger|Metric|Random|References|Scheduler|Scope|Tracer)\b/.test(
    key,
  )

/** The key of the config, which is the one setting that decides what a layer builds. */
export const configKey = "effect/ConfigProvider"

/** Whether Effect sets `key` by itself while it builds a layer, as it does the memo map and the span. */
export const isBookkeeping = (key: string): boolean => /^effect\/(Layer|ParentSpan)\b/.test(key)

/** What a client is made from: an `HttpClient`, and the protocol of an `RpcClient` on Effect 4 and on Effect 3. */
export const transports: ReadonlyArray<string> = [
  "effect/HttpClient",
  "effect/rpc/RpcClient/Protocol",
  "@effect/rpc/RpcClient/Protocol",
]

/**
 * The keys of the services whose users look for this entry of a context, if it is a middleware that they can do without.
 * A server's middleware is under `<key of the server>/Middleware-<number>`, and a client's is a function under `<key>/Client`.
 */
export const servicesBehind = ([key, service]: readonly [string, unknown]): ReadonlyArray<string> =>
  key.endsWith("/Client") && typeof service === "function"
    ? transports
    : key.split(/\/Middleware-\d+$/).slice(0, -1)
