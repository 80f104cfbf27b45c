import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import { FileSystem, Ref, Semaphore } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { DataDirFromConfig } from "../config.ts"
import { NoOtherReplicas } from "./choice.ts"
import { FileLock } from "./file.ts"
import { makeMemoryStore } from "./memory.ts"
import { MemoryStore } from "./SettingsStore.ts"
import { ReloadableStore, SharedSwitch, WantedStore } from "./StoreSwitch.ts"

export const Settings = Wiring.make(
  ReloadableStore.provider.pipe(Provider.named("ChosenByAdmin")),
  SharedSwitch,
  NoOtherReplicas,
  Provider.make(WantedStore, {}, () => Ref.make("database")),

  // These are outside the reloadable part, so a switch leaves them and what they hold alone.
  Provider.sync(MemoryStore, {}, makeMemoryStore).pipe(Provider.named("SettingsInProcess")),
  Provider.make(FileLock, {}, () => Semaphore.make(1)),
  Provider.fromLayer(NodeFileSystem.layer, { provides: [FileSystem.FileSystem], needs: [] }).pipe(
    Provider.named("NodeFileSystem"),
  ),
  DataDirFromConfig,
)
