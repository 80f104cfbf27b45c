/**
 * Rule 5: only the types can tell that a plain or sealed layer is reached with two different inputs. A running
 * wiring cannot, so it does what Effect does by hand.
 */
import { Effect, Layer } from "effect"
import { Wiring } from "effect-wiring"
import { describe, expect, test } from "vitest"
import { byHand, runWith } from "../support.ts"
import { Db, makeLayers, Orders, Repo, Url } from "./layers.ts"

const { builtOn, sealing } = makeLayers()

describe("a layer that two entries seal, each over another Url,", () => {
  const DbOpen = builtOn(Db, Url)
  const over = (url: string, layer: Layer.Layer<Db, never, Url>) =>
    Layer.provide(layer, Layer.succeed(Url, url))
  const RepoLive = sealing(Repo, Db, over("first", DbOpen))
  const both = Effect.all([Repo, Orders])

  test("is built from the first for both, as by hand", async () => {
    const OrdersLive = sealing(Orders, Db, over("second", DbOpen))
    for (const App of [byHand(RepoLive, OrdersLive), Wiring.toLayer(Wiring.make(RepoLive, OrdersLive))])
      expect(await runWith(App, both)).toEqual(["repo of db of first", "orders of db of first"])
  })

  test("is built from each under Layer.fresh, as by hand", async () => {
    const OrdersLive = sealing(Orders, Db, over("second", Layer.fresh(DbOpen)))
    for (const App of [byHand(RepoLive, OrdersLive), Wiring.toLayer(Wiring.make(RepoLive, OrdersLive))])
      expect(await runWith(App, both)).toEqual(["repo of db of first", "orders of db of second"])
  })
})
