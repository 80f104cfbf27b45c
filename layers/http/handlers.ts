/** The handlers are plain layers, written as Effect's own guide to `HttpApi` writes them. */
import { Effect, Fiber } from "effect"
import { HttpApiBuilder } from "effect/http-api"
import { Environment } from "effect-wiring"
import { Journal } from "../activities/Journal.ts"
import { CurrentUser } from "../login/Login.ts"
import { lengthFor, saveLength } from "../notices/length.ts"
import { SettingsStore } from "../settings/SettingsStore.ts"
import { StoreSwitch } from "../settings/StoreSwitch.ts"
import { Ping } from "../storage/Ping.ts"
import { Api, NotReady } from "./Api.ts"

/** A route that writes is not interrupted between its write and its answer, so the two agree. */
const writes = { uninterruptible: true }

export const PublicHandlers = HttpApiBuilder.group(Api, "public", (handlers) =>
  Effect.map(Effect.all([Environment.Current, Ping]), ([{ name }, ping]) =>
    handlers.handleAll({
      health: () => Effect.succeed({ environment: name }),
      // The ping is forked, as cancelling a query takes seconds when the database is silent.
      ready: () =>
        Effect.forkScoped(Effect.sandbox(ping)).pipe(
          Effect.flatMap(Fiber.join),
          Effect.timeout("2 seconds"),
          Effect.mapBoth({
            onSuccess: () => ({ ready: true }) as const,
            onFailure: () => new NotReady({ message: "The database does not answer" }),
          }),
        ),
    }),
  ),
)

export const MemberHandlers = HttpApiBuilder.group(Api, "member", (handlers) =>
  SettingsStore.useSync((store) =>
    handlers
      .handle("record", ({ payload }) => Journal.use((journal) => journal.record(payload)), writes)
      .handle("list", () => Journal.use((journal) => journal.read()))
      .handle("settings", () =>
        CurrentUser.use(({ name }) => Effect.map(lengthFor(store, name), (notice) => ({ notice }))),
      )
      .handle(
        "saveSettings",
        ({ payload }) =>
          CurrentUser.use(({ name }) => Effect.as(saveLength(store, name, payload.notice), payload)),
        writes,
      ),
  ),
)

export const AdminHandlers = HttpApiBuilder.group(Api, "admin", (handlers) =>
  StoreSwitch.useSync(({ current, switchTo }) =>
    handlers
      .handle("store", () => Effect.map(current, (store) => ({ store })))
      .handle("switchStore", ({ payload }) => Effect.as(switchTo(payload.store), payload), writes),
  ),
)
