/** Small projects for the command to read, on either version of Effect. */
import { relative } from "node:path"
import { run } from "../../src/cli/run.ts"
import { service, type Version, Workspace } from "../adopt/workspace.ts"

export const imports = (effect: Version, ...names: Array<string>) =>
  `import { ${names.join(", ")} } from "effect-wiring${effect === 3 ? "/v3" : ""}"`

/** Each layer is on the line that its number says. */
const layers = (effect: Version) => `import { Effect, Layer, Logger } from "effect"
import { Api, Cache, Db, Mail, Repo, Url } from "./services.ts"
export const UrlLive = Layer.sync(Url, () => "3")
export const DbLive = Layer.effect(Db, Effect.map(Url, () => "4"))
export const DbTest = Layer.sync(Db, () => "5")
export const RepoLive = Layer.effect(Repo, Effect.map(Db, () => "6"))
export const MailLive = Layer.sync(Mail, () => "7")
export const ApiLive = Layer.effect(Api, Effect.flatMap(Repo, () => Effect.map(Mail, () => "8")))
export const Migrate = Layer.effectDiscard(Effect.map(Db, () => "9"))
export const DbLocal = Layer.sync(Db, () => "10")
export const RepoSealed = Layer.effect(Repo, Effect.map(Db, () => "11")).pipe(Layer.provide(DbLocal))
export const CacheSealed = Layer.effect(Cache, Effect.map(Db, () => "12")).pipe(Layer.provide(DbTest))
export const Json = ${effect === 4 ? "Logger.layer([Logger.consoleJson])" : "Logger.replace(Logger.defaultLogger, Logger.jsonLogger)"}
export const Both = Layer.merge(Layer.sync(Db, () => "14"), Layer.sync(Cache, () => "14"))`

const services = (effect: Version) =>
  [
    'import { Context } from "effect"',
    ...["Api", "Cache", "Db", "Mail", "Repo", "Url"].map((name) => service(effect, name)),
  ].join("\n")

/** One line that imports all that a file may want, so that its own text starts on line 2. */
const prelude = (effect: Version) =>
  [
    'import { Effect, Layer } from "effect"',
    imports(effect, "Environment", "Module", "Provider", "Wiring"),
    'import { Api, Cache, Db, Mail, Repo, Url } from "./services.ts"',
    'import { ApiLive, Both, CacheSealed, DbLive, DbLocal, DbTest, Json, MailLive, Migrate, RepoLive, RepoSealed, UrlLive } from "./layers.ts"',
  ].join("; ")

export const makeProject = (effect: Version, files: Record<string, string>) => {
  const own = Object.entries(files).map(([name, text]) => [name, `${prelude(effect)}\n${text}`])
  const all = { "services.ts": services(effect), "layers.ts": layers(effect), ...Object.fromEntries(own) }
  return new Workspace(effect, all, { noUnusedLocals: false })
}

/** Runs the command in this process, which will do for a target that it need not import. */
export const command = async (project: Workspace, line: string) => {
  const [name, target, ...rest] = line.split(" ")
  const folder = `${relative(process.cwd(), project.path("")).replaceAll("\\", "/")}/`
  const { text, hasFailed = false } = await run([name!, folder + target, ...rest], "")
  return { text: text.replaceAll(folder, ""), hasFailed }
}
