import { Context, Effect, Layer } from "effect"
import { Lifetime, Provider, Wiring, Wrapper } from "effect-wiring"
import { describe, expect, test } from "vitest"
import { faultOf, makeJournal, run } from "./support.ts"

class Http extends Context.Service<Http, { get(url: string): Effect.Effect<string, "flaky"> }>()("Http") {}
class Attempts extends Context.Service<Attempts, number>()("Attempts") {}
class News extends Context.Service<News, { readonly latest: Effect.Effect<string, "flaky"> }>()("News") {}

const { journal, note, count, resource } = makeJournal()

const HttpFlaky = Provider.make(Http, {}, () =>
  resource("Http", {
    get: Effect.fnUntraced(function* (url: string) {
      yield* note("base")
      return count("base") === 1 ? yield* Effect.fail("flaky" as const) : `page ${url}`
    }),
  }),
)
const NewsLive = Provider.sync(News, { http: Http }, ({ http }) => ({ latest: http.get("/news") }))

const Retry = Wrapper.sync(Http, { attempts: Attempts }, (http, { attempts }) => ({
  get: (url) => Effect.andThen(note("retry"), Effect.retry(http.get(url), { times: attempts })),
}))
const Logging = Wrapper.sync(Http, {}, (http) => ({
  get: (url) => Effect.andThen(note("logging"), http.get(url)),
}))
const Cache = Wrapper.make(Http, {}, (http) =>
  Effect.map(resource("cache", new Map<string, string>()), (pages) => ({
    get: Effect.fnUntraced(function* (url: string) {
      if (!pages.has(url)) pages.set(url, yield* http.get(url))
      return pages.get(url)!
    }),
  })),
)

const Base = Wiring.make(NewsLive, HttpFlaky, Provider.value(Attempts, 3))

function* latest() {
  return yield* (yield* News).latest
}

test("the wrapper listed last is called first, and the base is built once", async () => {
  expect(await run(Wiring.toLayer(Wiring.make(Base, Retry, Logging)), latest)).toBe("page /news")
  expect(journal).toEqual(["open Http", "logging", "retry", "base", "base", "close Http"])
})

test("the other order gives the other stack, even before the base is listed", async () => {
  await run(Wiring.toLayer(Wiring.make(Logging, Retry, Base)), latest)
  expect(journal).toEqual(["open Http", "retry", "logging", "base", "logging", "base", "close Http"])
})

test("a cache answers the second call, and is released before what it wraps", async () => {
  await run(Wiring.toLayer(Wiring.make(Base, Retry, Cache)), function* () {
    expect([yield* latest(), yield* latest()]).toEqual(["page /news", "page /news"])
  })
  expect(journal).toEqual(["open Http", "open cache", "retry", "base", "base", "close cache", "close Http"])
})

const HttpMock = Layer.succeed(Http, { get: () => Effect.succeed("mock") })

test("wrappers stay around an override", async () => {
  expect(await run(Wiring.toLayer(Wiring.override(Wiring.make(Base, Logging), HttpMock)), latest)).toBe(
    "mock",
  )
  expect(journal).toEqual(["logging"])
})

test("a plain layer's service can be wrapped", async () => {
  expect(await run(Wiring.toLayer(Wiring.make(NewsLive, HttpMock, Logging)), latest)).toBe("mock")
  expect(journal).toEqual(["logging"])
})

test("a wrapper in a lifetime wraps its parent's service for that lifetime only", () => {
  const Request = Lifetime.make("request", { wiring: Wiring.make(NewsLive, Logging) })
  return run(Wiring.toLayer(Wiring.make(HttpMock, Request.provider)), function* () {
    yield* (yield* Request).run({}, Effect.gen(latest))
    yield* (yield* Http).get("/")
    expect(journal).toEqual(["logging"])
  })
})

test("a wrapper's needs are checked", async () => {
  // @ts-expect-error Attempts has no provider; a wrapper of Http needs it
  const layer = Wiring.toLayer(Wiring.make(HttpFlaky, Retry))
  expect(await faultOf(layer)).toBe("Attempts has no provider; a wrapper of Http needs it")
})

test("a wrapper of nothing is rejected", async () => {
  // @ts-expect-error Http has no provider; a wrapper of Http needs it
  const layer = Wiring.toLayer(Wiring.make(Logging))
  expect(await faultOf(layer)).toBe("Http has no provider; a wrapper of Http needs it")
})

class Account {
  #cents = 0
  get balance() {
    return this.#cents
  }
  deposit(cents: number) {
    return Effect.sync(() => (this.#cents += cents))
  }
  depositTwice(cents: number) {
    return Effect.andThen(this.deposit(cents), this.deposit(cents))
  }
  label() {
    return `${this.balance} cents`
  }
}

class Savings extends Context.Service<Savings, Account>()("Savings") {}

describe.each([
  [
    "extend",
    (account: Account) =>
      Wrapper.extend(account, {
        deposit: (cents) => Effect.andThen(note("deposit"), account.deposit(cents)),
      }),
    ["deposit"],
  ],
  [
    "intercept",
    (account: Account) =>
      Wrapper.intercept(account, (proceed, { method }) => Effect.andThen(note(method), proceed)),
    ["deposit", "depositTwice"],
  ],
])("Wrapper.%s", (_, wrap, noted) => {
  test.each([
    ["an instance", () => new Account()],
    ["a frozen instance", () => Object.freeze(new Account()) as Account],
  ])("keeps `this`, getters, private fields and prototype methods of %s", (_, make) =>
    run(
      Wiring.toLayer(Wiring.make(Provider.sync(Savings, {}, make), Wrapper.sync(Savings, {}, wrap))),
      function* () {
        const account = yield* Savings
        yield* account.deposit(5)
        yield* account.depositTwice(10)
        expect(account).toBeInstanceOf(Account)
        expect([account.balance, account.label()]).toEqual([25, "25 cents"])
        expect(journal).toEqual(noted)
      },
    ),
  )
})
