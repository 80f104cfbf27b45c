import type { Version } from "./workspace.ts"

/** A file of the functions that test applications make their layers with. They record what each layer sees. */
export const probe = (
  effect: Version,
) => `import { Config, ConfigProvider, Effect, ${effect === 4 ? "Context" : "FiberRef"} } from "effect"

export const state = { events: [] as Array<string>, slow: "" }
export const Mark = ${effect === 4 ? 'Context.Reference<string>("Mark", { defaultValue: () => "none" })' : 'FiberRef.unsafeMake("none")'}
export const config = (value: string) =>
  ${effect === 4 ? "ConfigProvider.fromUnknown({ SETTING: value })" : 'ConfigProvider.fromMap(new Map([["SETTING", value]]))'}
export const settings = Effect.gen(function* () {
  const setting = yield* Config.${effect === 4 ? "String" : "string"}("SETTING").pipe(Config.withDefault("none"))
  return \`config \${setting}, mark \${yield* Mark}\`
}).pipe(Effect.orDie)

export const resource = (name: string, needs: ReadonlyArray<unknown>) =>
  Effect.gen(function* () {
    state.events.push(\`start \${name}: \${JSON.stringify(needs)}, \${yield* settings}\`)
    for (let turn = 0; state.slow === name && turn < 300; turn++) yield* Effect.yieldNow${effect === 4 ? "" : "()"}
    state.events.push(\`ready \${name}\`)
    yield* Effect.addFinalizer(() => Effect.sync(() => void state.events.push(\`stop \${name}\`)))
    return name
  })
`
