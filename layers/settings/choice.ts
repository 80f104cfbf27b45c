/** Which store is chosen, as it is saved for restarts and for other replicas. */
import { Context, type Effect, Stream } from "effect"
import { Provider } from "effect-wiring"

export const storeNames = ["memory", "file", "database", "plugin"] as const

export type StoreName = (typeof storeNames)[number]

export class SavedChoice extends Context.Service<
  SavedChoice,
  { readonly get: Effect.Effect<string | undefined>; readonly set: (name: StoreName) => Effect.Effect<void> }
>()("SavedChoice") {}

/** Emits whenever another process may have changed the saved choice. It fails when it can no longer tell. */
export class ChoiceChanges extends Context.Service<ChoiceChanges, Stream.Stream<unknown, Error>>()(
  "ChoiceChanges",
) {}

export const NoOtherReplicas = Provider.value(ChoiceChanges, Stream.never).pipe(
  Provider.named("NoOtherReplicas"),
  Provider.asDefault,
)
