import { Context, Effect, Ref, Semaphore, Stream } from "effect"
import { Choice, Provider, Reloadable } from "effect-wiring"
import { ChoiceChanges, SavedChoice, type StoreName } from "./choice.ts"
import { FileStore } from "./file.ts"
import { PluginStore } from "./plugin.ts"
import { DatabaseStore, MemoryStore, SettingsStore, StoreError } from "./SettingsStore.ts"

/** The name of the store that the next rebuild opens. */
export class WantedStore extends Context.Service<WantedStore, Ref.Ref<string>>()("WantedStore") {}

/** Consumers hold one `SettingsStore` for good, and each of their calls goes to the latest build. */
export const ReloadableStore = Reloadable.make("ReloadableStore", {
  exposes: [SettingsStore],
  wiring: Choice.make(SettingsStore, { wanted: WantedStore }, ({ wanted }) => Ref.get(wanted), {
    memory: Provider.alias(SettingsStore, MemoryStore),
    file: FileStore,
    database: Provider.alias(SettingsStore, DatabaseStore),
    plugin: PluginStore,
  } satisfies Record<StoreName, unknown>),
})

export class StoreSwitch extends Context.Service<
  StoreSwitch,
  {
    /** The store that this process uses. */
    readonly current: Effect.Effect<string>
    /** Opens the store here, and only then saves the choice for all. If either fails, the old store stays. */
    readonly switchTo: (name: StoreName) => Effect.Effect<void, StoreError>
  }
>()("StoreSwitch") {}

export const SharedSwitch = Provider.make(
  StoreSwitch,
  { store: ReloadableStore, wanted: WantedStore, saved: SavedChoice, changes: ChoiceChanges },
  Effect.fnUntraced(function* ({ store, wanted, saved, changes }) {
    const turn = yield* Semaphore.make(1)
    let current = yield* Ref.get(wanted)

    const open = (name: string) =>
      Ref.set(wanted, name).pipe(
        Effect.andThen(store.reload),
        Effect.map(() => void (current = name)),
        Effect.mapError(
          ({ message }) => new StoreError({ message: `The store stays ${current}. ${message}` }),
        ),
      )
    const openOrLog = (name: string) => Effect.catch(open(name), ({ message }) => Effect.logError(message))

    const catchUp = turn.withPermit(
      Effect.flatMap(saved.get, (name = current) => (name === current ? Effect.void : openOrLog(name))),
    )
    yield* catchUp
    yield* Stream.runForEach(changes, () => catchUp).pipe(
      Effect.catchDefect(Effect.fail),
      Effect.catch((cause) =>
        Effect.logWarning(`Cannot follow the choice of store, and will try again: ${cause}`),
      ),
      Effect.andThen(Effect.sleep("1 second")),
      Effect.forever,
      Effect.forkScoped,
    )

    const switchTo = Effect.fnUntraced(function* (name: StoreName) {
      const previous = current
      yield* open(name)
      yield* Effect.onError(saved.set(name), () => openOrLog(previous))
    }, Effect.uninterruptible)

    return StoreSwitch.of({
      current: Effect.sync(() => current),
      switchTo: (name) => turn.withPermit(switchTo(name)),
    })
  }),
).pipe(Provider.named("SharedSwitch"))
