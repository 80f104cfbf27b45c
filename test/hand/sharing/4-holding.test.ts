/** Rule 4: whoever holds a shared layer keeps open what that layer was built from. */
import { Effect, Exit, Layer, Scope } from "effect"
import { Choice, Module, Provider, Wiring } from "effect-wiring"
import { beforeEach, describe, expect, test, vi } from "vitest"
import { version } from "../../support/effect.ts"
import { unchecked } from "../support.ts"
import { forms, wiringOf } from "./forms.ts"
import { Audit, Db, declared, makeLayers, Orders, Repo, Report, Url } from "./layers.ts"
import { siblingKinds } from "./siblings.ts"

// A fault of sharing often shows as a release that waits for itself.
vi.setConfig({ testTimeout: 10_000 })

const { lines, open, numbered, builtOn, sealing, wrapper } = makeLayers()
beforeEach(() => void (lines.length = 0))

const RepoLive = builtOn(Repo, Db)
const OrdersLive = sealing(Orders, Repo, RepoLive)
const OrdersDeclared = Provider.fromLayer(OrdersLive, { provides: [Orders], needs: [Db] })
const ReportLive = sealing(Report, Repo, RepoLive)

const dbNamed = (name: string) => Provider.make(Db, {}, () => open(name))

/** A wiring with a `Db` of its own, which gets the shared `Repo` from whichever wiring has built it. */
const holderWith = (db: string) => Wiring.toLayer(Wiring.make(dbNamed(db), ReportLive))

/** The services that `action` releases, in order. */
const releasedBy = async (action: () => Promise<unknown>) => {
  lines.length = 0
  await action()
  return lines.map((line) => line.replace(/^-/, ""))
}

describe.each(siblingKinds)("of wirings that are %s", (kind, makeSiblings) => {
  /** Starts `layers` in order. Gives a function that stops one of them, and tells what that has released. */
  const startAll = async (layers: Record<string, Layer.Layer<never>>) => {
    const siblings = await makeSiblings(layers)
    for (const name of Object.keys(layers)) await siblings.start(name)
    return { siblings, stop: (name: string) => releasedBy(() => siblings.stop(name)) }
  }

  describe.each([
    ["plain", OrdersLive],
    ["declared", OrdersDeclared],
  ])("the one whose %s entry has built a shared Repo", (_, entry) => {
    test.each(forms)("leaves its Db open until the other is released: %s", async (_, form) => {
      const builder = unchecked(wiringOf(form(Db, open("a")).listed, entry))
      const { stop } = await startAll({ builder, holder: holderWith("b") })
      expect(await stop("builder")).toEqual(["orders of repo of a"])
      const released = await stop("holder")
      expect(released.filter((service) => service !== "b")).toEqual(["report of repo of a", "repo of a", "a"])
      expect(released).toContain("b")
    })

    test("releases everything itself when the other has gone first", async () => {
      const { stop } = await startAll({
        builder: unchecked(wiringOf(dbNamed("a"), entry)),
        holder: holderWith("b"),
      })
      expect(await stop("holder")).toEqual(["report of repo of a", "b"])
      expect(await stop("builder")).toEqual(["orders of repo of a", "repo of a", "a"])
    })

    test("leaves its Db open until the last of two others is released", async () => {
      const builder = unchecked(wiringOf(dbNamed("a"), entry))
      const third = Wiring.toLayer(Wiring.make(dbNamed("c"), sealing(Audit, Repo, RepoLive)))
      const { stop } = await startAll({ builder, second: holderWith("b"), third })
      await stop("builder")
      expect(await stop("second")).toEqual(["report of repo of a", "b"])
      const released = await stop("third")
      expect(released.filter((service) => service !== "c")).toEqual(["audit of repo of a", "repo of a", "a"])
    })

    // Effect 3 forgets a shared layer as soon as one of its holders is released.
    test.runIf(version === 4)("leaves its Db open for a wiring that starts after its release", async () => {
      const builder = unchecked(wiringOf(dbNamed("a"), entry))
      const late = Wiring.toLayer(Wiring.make(dbNamed("c"), sealing(Audit, Repo, RepoLive)))
      const siblings = await makeSiblings({ builder, holder: holderWith("b"), late })
      await siblings.start("builder")
      await siblings.start("holder")
      await siblings.stop("builder")
      await siblings.start("late")
      expect(await releasedBy(() => siblings.stop("holder"))).not.toContain("a")
      const released = await releasedBy(siblings.stopAll)
      expect(released.filter((service) => service !== "c")).toEqual(["audit of repo of a", "repo of a", "a"])
    })

    test("leaves open what its Db needs and seals, and its Db's wrapper", async () => {
      const DbLive = Layer.provide(
        Layer.effect(Db, Effect.andThen(Effect.all([Url, Audit]), open("a"))),
        Layer.effect(Audit, open("sealed")),
      )
      const builder = wiringOf(
        Provider.make(Url, {}, () => open("url")),
        Provider.fromLayer(DbLive, { provides: [Db], needs: [Url] }),
        wrapper(Db, "traced"),
        entry,
      )
      const { stop } = await startAll({ builder: unchecked(builder), holder: holderWith("b") })
      expect(await stop("builder")).toEqual(["orders of repo of traced a"])
      const released = await stop("holder")
      expect(released.filter((service) => service !== "b")).toEqual([
        "report of repo of traced a",
        "repo of traced a",
        "traced a",
        "a",
        "sealed",
        "url",
      ])
    })

    test("leaves open a Db that is private to a module", async () => {
      const Shop = Module.make("Shop", { wiring: wiringOf(dbNamed("a"), entry), exposes: [Orders] })
      const { stop } = await startAll({ builder: unchecked(Shop), holder: holderWith("b") })
      expect(await stop("builder")).toEqual(["orders of repo of a"])
      expect(await stop("holder")).toContain("a")
    })

    test("releases at once a plain layer that started later", async () => {
      const builder = unchecked(wiringOf(dbNamed("a"), entry, Layer.effect(Audit, open("later"))))
      const { siblings, stop } = await startAll({ builder, holder: holderWith("b") })
      expect(await stop("builder")).toEqual(["later", "orders of repo of a"])
      await siblings.stopAll()
    })

    // On Effect 3 those tenants are built in the listing wiring's own memo map, so even a hand-wired holder is seen.
    test.skipIf(version === 3 && kind.includes("that a wiring lists"))(
      "keeps only the Repo open for a holder that is wired by hand, as by hand",
      async () => {
        const holder = Layer.provide(ReportLive, Layer.effect(Db, open("b")))
        const { stop } = await startAll({ builder: unchecked(wiringOf(dbNamed("a"), entry)), holder })
        expect(await stop("builder")).toEqual(["orders of repo of a", "a"])
        expect(await stop("holder")).toEqual(["report of repo of a", "repo of a", "b"])
      },
    )
  })

  test("two that list the same layers keep the Db of the first open until both are released", async () => {
    const DbLive = Layer.effect(Db, numbered("db"))
    const tenant = () => Wiring.toLayer(Wiring.make(DbLive, OrdersLive))
    const { stop } = await startAll({ first: tenant(), second: tenant() })
    expect(await stop("first")).toEqual([])
    const released = await stop("second")
    expect(released.filter((service) => service !== "db 2")).toEqual([
      "orders of repo of db 1",
      "repo of db 1",
      "db 1",
    ])
    expect(released).toContain("db 2")
  })

  test.each(forms)(
    "the builder leaves open %s that it lists, and that the shared layer seals",
    async (_, form) => {
      const { listed, sealed } = form(Db, open("a"))
      const Shared = sealing(Repo, Db, sealed)
      const builder = unchecked(wiringOf(listed, declared(Orders, sealing(Orders, Repo, Shared))))
      const { stop } = await startAll({
        builder,
        holder: Wiring.toLayer(Wiring.make(sealing(Report, Repo, Shared))),
      })
      expect(await stop("builder")).toEqual(["orders of repo of a"])
      expect(await stop("holder")).toEqual(["report of repo of a", "repo of a", "a"])
    },
  )

  test("the builder releases at once a provider that its declared entry does not need", async () => {
    const builder = Wiring.make(
      Provider.make(Url, {}, () => open("unrelated")),
      dbNamed("a"),
      OrdersDeclared,
    )
    const { siblings, stop } = await startAll({ builder: Wiring.toLayer(builder), holder: holderWith("b") })
    expect((await stop("builder")).toSorted()).toEqual(["orders of repo of a", "unrelated"])
    await siblings.stopAll()
  })

  test("the builder leaves open all that started before its plain entry", async () => {
    const builder = Wiring.make(Layer.effect(Url, open("earlier")), Layer.effect(Db, open("a")), OrdersLive)
    const { stop } = await startAll({ builder: Wiring.toLayer(builder), holder: holderWith("b") })
    expect(await stop("builder")).toEqual(["orders of repo of a"])
    const released = await stop("holder")
    expect(released.filter((service) => service !== "b")).toEqual([
      "report of repo of a",
      "repo of a",
      "a",
      "earlier",
    ])
  })

  test("the builder leaves its Db open when the candidate of a choice has built the shared Repo", async () => {
    const Chosen = Choice.make(Orders, {}, () => Effect.succeed("only"), { only: OrdersLive })
    const builder = Layer.orDie(Wiring.toLayer(Wiring.make(dbNamed("a"), Chosen)))
    const { stop } = await startAll({ builder, holder: holderWith("b") })
    expect(await stop("builder")).toEqual(["orders of repo of a"])
    const released = await stop("holder")
    expect(released.filter((service) => service !== "b")).toEqual(["report of repo of a", "repo of a", "a"])
  })

  test("a chain of holders keeps open what each shared layer was built from", async () => {
    const second = Wiring.make(dbNamed("b"), sealing(Audit, Report, ReportLive))
    const third = Wiring.make(dbNamed("c"), sealing(Url, Report, ReportLive))
    const { stop } = await startAll({
      first: Wiring.toLayer(Wiring.make(dbNamed("a"), OrdersLive)),
      second: Wiring.toLayer(second),
      third: Wiring.toLayer(third),
    })
    expect(await stop("first")).toEqual(["orders of repo of a"])
    expect(await stop("second")).toEqual(["audit of report of repo of a"])
    const released = await stop("third")
    expect(released.filter((service) => service.endsWith("a"))).toEqual([
      "url of report of repo of a",
      "report of repo of a",
      "repo of a",
      "a",
    ])
    expect(released).toEqual(expect.arrayContaining(["b", "c"]))
  })
})

// Effect 3 has no forked memo maps.
test.runIf(version === 4)(
  "a wiring that reads through a forked memo map keeps only the layer open, as by hand",
  async () => {
    const memoMap = Layer.makeMemoMapUnsafe()
    const [builder, reader] = [Scope.makeUnsafe(), Scope.makeUnsafe()]
    const close = (scope: Scope.Closeable) =>
      releasedBy(() => Effect.runPromise(Scope.close(scope, Exit.void)))
    const Builder = Wiring.toLayer(Wiring.make(dbNamed("a"), OrdersLive))
    await Effect.runPromise(Layer.buildWithMemoMap(Builder, memoMap, builder))
    await Effect.runPromise(Layer.buildWithMemoMap(holderWith("b"), Layer.forkMemoMapUnsafe(memoMap), reader))
    expect(await close(builder)).toEqual(["orders of repo of a", "a"])
    expect(await close(reader)).toEqual(["report of repo of a", "repo of a", "b"])
  },
)
