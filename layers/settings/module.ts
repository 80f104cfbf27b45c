import { Ref, Semaphore } from "effect"
import { Module, Provider, Wiring } from "effect-wiring"
import { Files } from "../files.ts"
import { ChoiceChanges, NoOtherReplicas } from "./choice.ts"
import { FileLock } from "./file.ts"
import { makeMemoryStore } from "./memory.ts"
import { MemoryStore, SettingsStore } from "./SettingsStore.ts"
import { ReloadableStore, SharedSwitch, StoreSwitch, WantedStore } from "./StoreSwitch.ts"

export const Settings = Module.make("Settings", {
  wiring: Wiring.make(
    ReloadableStore.provider.pipe(Provider.named("ChosenByAdmin")),
    SharedSwitch,
    NoOtherReplicas,
    Provider.make(WantedStore, {}, () => Ref.make("database")),

    // These are outside the reloadable part, so a switch leaves them and what they hold alone.
    Provider.sync(MemoryStore, {}, makeMemoryStore).pipe(Provider.named("SettingsInProcess")),
    Provider.make(FileLock, {}, () => Semaphore.make(1)),
    Files,
  ),
  // `ChoiceChanges` is exposed so that its default can give way to production's provider.
  exposes: [SettingsStore, StoreSwitch, ChoiceChanges],
})
