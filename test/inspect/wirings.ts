/** Wirings for the inspector's tests, here and in the browser. */
import { Context, Effect, Layer } from "effect"
import { Environment, Lifetime, Module, Provider, Wiring, Wrapper } from "effect-wiring"
import type { Graph, Service } from "effect-wiring/inspect"

export const secret = "s3cret-password"

export class Settings extends Context.Service<Settings, { readonly password: string }>()("Settings") {}
export class Db extends Context.Service<Db, string>()("app/Db") {}
export class Repo extends Context.Service<Repo, string>()("Repo") {}
export class Mailer extends Context.Service<Mailer, string>()("Mailer") {}
export class Metrics extends Context.Service<Metrics, string>()("Metrics") {}
export class User extends Context.Service<User, string>()("User") {}
export class Cart extends Context.Service<Cart, string>()("Cart") {}
export class Api extends Context.Service<Api, string>()("Api") {}

const never = (): never => {
  throw new Error("The inspector must build nothing")
}

export const SettingsLocal = Provider.value(Settings, { password: secret })
export const DbMemory = Provider.sync(Db, {}, never).pipe(Provider.named("DbMemory"))
export const DbPostgres = Provider.make(Db, { settings: Settings }, never).pipe(Provider.named("DbPostgres"))
export const RepoSql = Provider.sync(Repo, { db: Db }, never).pipe(Provider.named("RepoSql"))
export const RepoTimed = Wrapper.sync(Repo, { metrics: Metrics }, never).pipe(Provider.named("RepoTimed"))
export const MailPrinted = Provider.value(Mailer, secret).pipe(
  Provider.named("MailPrinted"),
  Provider.asDefault,
)
export const MailSmtp = Provider.sync(Mailer, { settings: Settings }, never).pipe(Provider.named("MailSmtp"))
export const PlainMetrics = Layer.effect(Metrics, Effect.sync(never))

export const Request = Lifetime.make("request", {
  given: { user: User },
  wiring: Provider.sync(Cart, { user: User, repo: Repo }, never),
})

export const Shop = Wiring.make(
  Provider.sync(Api, { request: Request, mailer: Mailer }, never),
  Request.provider,
  RepoSql,
  MailPrinted,
  SettingsLocal,
)

export const environments = Environment.make({
  development: Wiring.make(Shop, DbMemory),
  production: Wiring.make(Shop, DbPostgres, MailSmtp, RepoTimed, Provider.value(Metrics, secret)),
})

export const tag = (key: string) => Context.Service<string, unknown>(key)

/** A provider of `key`, for wirings that are made in a loop. */
export const provider = (key: string, needs: ReadonlyArray<string> = []) =>
  Provider.sync(tag(key), Object.fromEntries(needs.map((need, index) => [index, tag(need)])), never)

/** Two services on each rung, both needing both of the next: twice the paths with every rung. */
export const ladder = (rungs: number): Wiring.Any =>
  Wiring.make(
    provider("Bottom"),
    ...Array.from({ length: 2 * rungs }, (_, index) => {
      const rung = Math.floor(index / 2)
      const next = rung === rungs - 1 ? ["Bottom"] : [`Left${rung + 1}`, `Right${rung + 1}`]
      return provider(`${index % 2 ? "Right" : "Left"}${rung}`, next)
    }),
  )

/** `Storage` is included twice, and each module that has `exposes` keeps a `Url` to itself. */
export const modular = (db = "DbPostgres"): Wiring.Any => {
  const moduleOf = (
    name: string,
    entries: ReadonlyArray<Wiring.Any | ReturnType<typeof provider>>,
    exposed?: string,
  ) =>
    Reflect.apply(Module.make, undefined, [
      name,
      { wiring: Wiring.make(...entries), exposes: exposed && [tag(exposed)] },
    ])
  const Storage = moduleOf(
    "Storage",
    [provider("Url"), provider("Db", ["Url"]).pipe(Provider.named(db))],
    "Db",
  )
  const Mail = moduleOf("Mail", [provider("Url"), provider("Mailer", ["Url", "Db"]), Storage], "Mailer")
  const Users = moduleOf("Users", [Storage, provider("Users", ["Db"])])
  return Wiring.make(provider("Api", ["Users", "Mailer"]), Users, Mail)
}

/** Names that mean something in HTML, DOT, Mermaid or a terminal. */
export const oddNames = [
  "</script><script>document.title='ran'</script>",
  "<img src=x onerror=\"document.title='ran'\">",
  'say "hi" ] ; end',
  "two\nlines",
  "back\\slash \\N\\",
  "&amp; #35; `code` **bold** $$x$$ fa:fa-user",
  "direction TB",
  "%%{init: {}}%%",
  "\u001b[31mred\u202e",
  "__proto__",
]

export const asShown = (name: string) =>
  name.replace("\n", "\\n").replace("\u001b", "\\u001b").replace("\u202e", "\\u202e")

/** Each odd name as an environment, a service, a provider, a module, a lifetime and a fault. */
export const oddEnvironments = {
  ...environments,
  wirings: Object.fromEntries(
    oddNames.map((name) => [
      name,
      Wiring.make(
        provider(name, [`${name}?`]).pipe(Provider.named(name)),
        Reflect.apply(Module.make, undefined, [name, { wiring: provider("InModule") }]),
        Lifetime.make(name, { wiring: provider("Inner", [name]) }).provider,
      ),
    ]),
  ),
}

export const serviceIn = ({ wirings }: Graph, id: string, at = 0): Service => {
  const found = wirings[at]?.services.find((service) => service.id === id)
  if (found) return found
  throw new Error(`No ${id} among ${wirings[at]?.services.map((service) => service.id)}`)
}
