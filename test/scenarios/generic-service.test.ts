import { Context } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { expect, expectTypeOf, test } from "vitest"
import { faultOf, run } from "./support.ts"

interface Repository<Row> {
  readonly table: string
  readonly rows: Array<Row>
}
type User = { readonly name: string }
type Order = { readonly cents: number }

class Prefix extends Context.Service<Prefix, string>()("Prefix") {}
class Users extends Context.Service<Users, Repository<User>>()("Repository<User>") {}
class Orders extends Context.Service<Orders, Repository<Order>>()("Repository<Order>") {}
class Billing extends Context.Service<Billing, { total(): number }>()("Billing") {}

const repository = <Id, Row>(tag: Provider.Tag<Id, Repository<Row>>, table: string) =>
  Provider.sync(tag, { prefix: Prefix }, ({ prefix }) => ({ table: prefix + table, rows: [] }))

const Shop = Wiring.make(
  Provider.value(Prefix, "shop_"),
  Provider.sync(Billing, { orders: Orders }, ({ orders }) => ({
    total: () => orders.rows.reduce((sum, order) => sum + order.cents, 0),
  })),
)

test("one recipe gives distinct services with distinct types", () =>
  run(
    Wiring.toLayer(Wiring.make(Shop, repository(Users, "users"), repository(Orders, "orders"))),
    function* () {
      const [users, orders] = [yield* Users, yield* Orders]
      expectTypeOf(users.rows).toEqualTypeOf<Array<User>>()
      expectTypeOf(orders.rows).toEqualTypeOf<Array<Order>>()
      orders.rows.push({ cents: 250 })
      expect(users).toEqual({ table: "shop_users", rows: [] })
      expect((yield* Billing).total()).toBe(250)
    },
  ))

test("a missing one is rejected by its full name", async () => {
  // @ts-expect-error Repository<Order> has no provider; Billing needs it
  const layer = Wiring.toLayer(Wiring.make(Shop, repository(Users, "users")))
  expect(await faultOf(layer)).toBe("Repository<Order> has no provider; Billing needs it")
})
