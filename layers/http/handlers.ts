/** The handlers are plain layers, written as Effect's own guide to `HttpApi` writes them. */
import { Effect } from "effect"
import { HttpApiBuilder } from "effect/http-api"
import { Environment } from "effect-wiring"
import { Journal } from "../activities/Journal.ts"
import { CurrentUser } from "../login/Login.ts"
import { lengthFor, saveLength } from "../notices/length.ts"
import { SettingsStore } from "../settings/SettingsStore.ts"
import { StoreSwitch } from "../settings/StoreSwitch.ts"
import { Api } from "./Api.ts"

export const PublicHandlers = HttpApiBuilder.group(Api, "public", (handlers) =>
  Environment.Current.useSync(({ name }) =>
    handlers.handle("health", () => Effect.succeed({ environment: name })),
  ),
)

export const MemberHandlers = HttpApiBuilder.group(Api, "member", (handlers) =>
  SettingsStore.useSync((store) =>
    handlers.handleAll({
      record: ({ payload }) => Journal.use((journal) => journal.record(payload)),
      list: () => Journal.use((journal) => journal.read()),
      settings: () =>
        CurrentUser.use(({ name }) => Effect.map(lengthFor(store, name), (notice) => ({ notice }))),
      saveSettings: ({ payload }) =>
        CurrentUser.use(({ name }) => Effect.as(saveLength(store, name, payload.notice), payload)),
    }),
  ),
)

export const AdminHandlers = HttpApiBuilder.group(Api, "admin", (handlers) =>
  StoreSwitch.useSync(({ current, switchTo }) =>
    handlers.handleAll({
      store: () => Effect.map(current, (store) => ({ store })),
      switchStore: ({ payload }) => Effect.as(switchTo(payload.store), payload),
    }),
  ),
)
