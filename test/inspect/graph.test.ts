import { Effect, Layer } from "effect"
import {
  Choice,
  Collection,
  Environment,
  Events,
  Lazy,
  Lifetime,
  Provider,
  Reloadable,
  Wiring,
} from "effect-wiring"
import { graph } from "effect-wiring/inspect"
import { describe, expect, test } from "vitest"
import * as W from "./wirings.ts"
import { provider, serviceIn, tag } from "./wirings.ts"

describe("a sound wiring", () => {
  const data = graph(W.environments)

  test("has each service with its provider, needs and lifetime", () => {
    expect(data.wirings.map(({ environment, faults }) => [environment, faults])).toEqual([
      ["development", []],
      ["production", []],
    ])
    expect(serviceIn(data, "app/Db", 1)).toMatchObject({
      provider: { name: "DbPostgres" },
      lifetime: "application",
      needs: [{ id: "Settings", kind: "required" }],
    })
    expect(serviceIn(data, "request > Cart")).toMatchObject({
      name: "Cart",
      lifetime: "request",
      owner: "request lifetime",
      needs: [{ id: "request > User" }, { id: "Repo" }],
    })
    expect(serviceIn(data, "request > User").kind).toBe("given")
    expect(serviceIn(data, "request lifetime").needs).toEqual([{ id: "request > Cart", kind: "holds" }])
  })

  test("is plain data", () => {
    expect(JSON.parse(JSON.stringify(data))).toEqual(data)
  })

  test("has wrappers on their service, with their needs", () => {
    expect(serviceIn(data, "Repo", 1)).toMatchObject({
      wrappers: [{ name: "RepoTimed" }],
      needs: [
        { id: "app/Db", kind: "required" },
        { id: "Metrics", kind: "wrapper" },
      ],
    })
  })

  test("tells a default in use from one that gave way", () => {
    expect(serviceIn(data, "Mailer", 0)).toMatchObject({ isDefault: true, defaults: [] })
    expect(serviceIn(data, "Mailer", 1)).toMatchObject({ isDefault: false, defaults: ["MailPrinted"] })
  })

  test("can be read for one environment, in any case", () => {
    expect(graph(W.environments, { environment: " Production" }).wirings).toMatchObject([
      { environment: "production" },
    ])
    expect(() => graph(W.environments, { environment: "stage" })).toThrow(
      '"stage", which is not one of: development, production',
    )
  })
})

test("an override or a swap names all that it replaced", () => {
  const once = Wiring.override(Wiring.make(W.Shop, W.DbPostgres), W.DbMemory)
  const twice = Wiring.override(once, Provider.value(W.Db, "fake"))
  expect(serviceIn(graph(twice), "app/Db")).toMatchObject({
    overrides: ["DbMemory", "DbPostgres"],
    needs: [],
  })
  const swapped = Wiring.swap(Wiring.make(W.PlainMetrics), W.PlainMetrics, Provider.value(W.Metrics, ""))
  expect(serviceIn(graph(swapped), "Metrics").overrides).toEqual(["a plain layer"])
})

describe("use", () => {
  const uses = (...args: Parameters<typeof graph>) =>
    Object.fromEntries(graph(...args).wirings[0]!.services.map(({ id, use }) => [id, use]))

  test("without roots, what nothing needs is unneeded", () => {
    expect(uses(W.environments)).toMatchObject({ Api: "unneeded", Settings: "unneeded", Repo: "needed" })
  })

  test("with roots, what they do not need is unused, in lifetimes too", () => {
    expect(uses(W.environments, { roots: [W.Repo, "Settings"] })).toEqual({
      Repo: "root",
      Settings: "root",
      "app/Db": "needed",
      Api: "unused",
      Mailer: "unused",
      "request lifetime": "unused",
      "request > Cart": "unused",
      "request > User": "unused",
    })
  })

  test("an observer is in use whenever its event is", () => {
    const Sold = Events.make<number>()("Sold")
    const wiring = Wiring.make(Sold.provider, Provider.value(Sold.observer("log"), Effect.log))
    expect(uses(wiring, { roots: [Sold] })).toMatchObject({ "Sold#log": "needed" })
  })
})

describe("what no provider declares", () => {
  test("a plain layer is opaque, and the needs left to it are not faults", () => {
    const data = graph(Wiring.make(W.PlainMetrics, provider("Page", ["Metrics"])))
    expect(serviceIn(data, "plain layer 1").kind).toBe("plain")
    expect(serviceIn(data, "Metrics")).toMatchObject({ kind: "undeclared", faults: [] })
  })

  test("a plain override is opaque, and is not built", () => {
    const wiring = Wiring.override(Wiring.make(Provider.value(W.Metrics, "")), W.PlainMetrics)
    expect(serviceIn(graph(wiring), "plain override 1").kind).toBe("plain override")
  })

  test("a declared layer has a box for each service, or one if it has none", () => {
    const both = Layer.merge(Layer.succeed(W.Db, ""), Layer.succeed(W.Repo, ""))
    const data = graph(
      Wiring.make(
        Provider.fromLayer(both, { provides: [W.Db, W.Repo], needs: [] }),
        Provider.fromLayer(Layer.effectDiscard(W.Db), { provides: [], needs: [W.Db] }).pipe(
          Provider.named("Migrate"),
        ),
      ),
    )
    expect(serviceIn(data, "Repo").provider).toEqual(serviceIn(data, "app/Db").provider)
    expect(serviceIn(data, "Migrate")).toMatchObject({ kind: "task", needs: [{ id: "app/Db" }] })
  })

  test("an optional need is absent, and a need left to the outside is outside", () => {
    const needs = { db: W.Db, metrics: Provider.optional(W.Metrics), current: Environment.Current }
    const data = graph(Wiring.make(Provider.sync(W.Repo, needs, () => "")), { needs: [W.Db] })
    expect(data.wirings[0]!.services.map(({ kind }) => kind)).toEqual([
      "provided",
      "outside",
      "absent",
      "outside",
    ])
    expect(serviceIn(data, "Repo").needs[1]).toEqual({ id: "Metrics", kind: "optional" })
    expect(data.wirings[0]!.faults).toEqual([])
  })

  test("a wiring may provide the current environment itself", () => {
    const current = Provider.value(Environment.Current, { name: "test", wiring: W.Shop })
    expect(graph(Wiring.make(current)).wirings[0]!.faults).toEqual([])
  })
})

describe("private parts", () => {
  test("a choice holds each candidate", () => {
    const candidates = { memory: W.DbMemory, postgres: Wiring.make(W.DbPostgres, W.SettingsLocal) }
    const data = graph(Wiring.make(Choice.make(W.Db, {}, () => Effect.succeed("memory"), candidates)))
    expect(serviceIn(data, "app/Db")).toMatchObject({
      candidates: ["memory", "postgres"],
      needs: [{ id: "app/Db > memory > app/Db" }, { id: "app/Db > postgres > app/Db" }],
    })
    expect(serviceIn(data, "app/Db > postgres > Settings")).toMatchObject({
      candidate: "postgres",
      isPrivate: true,
    })
  })

  test("a lazy or reloadable service leads to its provider", () => {
    const Part = Reloadable.make("Part", { wiring: W.RepoSql, exposes: [] })
    const data = graph(
      Wiring.make(Part.provider, W.DbMemory, Lazy.make(W.Settings, W.SettingsLocal).provider),
    )
    expect(serviceIn(data, "Part").needs).toEqual([{ id: "Part > Repo", kind: "holds" }])
    expect(serviceIn(data, "Part > Repo").needs).toEqual([{ id: "app/Db", kind: "required" }])
    expect(serviceIn(data, "Settings[lazy]").needs).toEqual([
      { id: "Settings[lazy] > Settings", kind: "holds" },
    ])
  })

  test("a collection needs its members", () => {
    const Checks = Collection.make<number>()("Checks")
    const data = graph(Wiring.make(Checks.provider, Provider.value(Checks.member("a"), 1)))
    expect(serviceIn(data, "Checks").needs).toEqual([{ id: "Checks#a", kind: "required" }])
  })

  test("a wrapper in a lifetime leaves the parent's service bare", () => {
    const Job = Lifetime.make("job", { wiring: W.RepoTimed })
    const data = graph(Wiring.make(Job.provider, provider("Repo"), provider("Metrics")))
    expect(serviceIn(data, "Repo").wrappers).toEqual([])
    expect(serviceIn(data, "job > Repo")).toMatchObject({
      kind: "inherited",
      wrappers: [{ name: "RepoTimed" }],
      needs: [{ id: "Repo" }, { id: "Metrics" }],
    })
  })
})

describe("a faulty wiring is read, with its faults on their services", () => {
  const atFault = (...args: Parameters<typeof graph>) =>
    graph(...args).wirings[0]!.services.flatMap(({ id, faults }) => faults.map((fault) => `${id}: ${fault}`))

  test("missing", () => {
    expect(atFault(Wiring.make(W.RepoSql))).toEqual(["app/Db: app/Db has no provider; Repo needs it"])
    expect(atFault(Wiring.make(), { roots: [tag("Typo")] })).toEqual([
      "Typo: Typo has no provider; the program needs it",
    ])
  })

  test("duplicate, but not on a private service of the same key", () => {
    const wiring = Wiring.make(W.DbMemory, W.DbMemory, Lazy.make(W.Db, W.DbMemory).provider)
    expect(atFault(wiring)).toEqual([
      expect.stringMatching(/^app\/Db: .* more than one provider/),
      expect.stringMatching(/^app\/Db \(2\): .* more than one provider/),
    ])
  })

  test("cycle, on its members only", () => {
    const wiring = Wiring.make(provider("A", ["B"]), provider("B", ["A"]), provider("C", ["A"]))
    expect(atFault(wiring)).toEqual(["A: cycle: A -> B -> A", "B: cycle: A -> B -> A"])
  })

  test("captive", () => {
    const wiring = Wiring.make(W.Request.provider, provider("Repo"), provider("Cache", ["User"]))
    expect(atFault(wiring)).toContain("User: Cache (application) needs User (request), which ends sooner")
  })

  test("wrong environment", () => {
    const wiring = Wiring.make(W.DbMemory.pipe(Environment.only("test")))
    expect(atFault(wiring, { environment: "production" })).toEqual([
      "app/Db: DbMemory is for test only, but production lists it",
    ])
  })
})

test("anything else is refused", () => {
  expect(() => Reflect.apply(graph, undefined, [{}])).toThrow(
    "Expected a wiring, a layer or a set of environments, got object",
  )
})
