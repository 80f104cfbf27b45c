import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import { FileSystem } from "effect"
import { Module, Provider, Wiring } from "effect-wiring"
import { DataDirFromConfig } from "./config.ts"

/** Settings, Http and development's PGlite each include it, and it is built once. */
export const Files = Module.make("Files", {
  wiring: Wiring.make(
    DataDirFromConfig,
    Provider.fromLayer(NodeFileSystem.layer, { provides: [FileSystem.FileSystem], needs: [] }).pipe(
      Provider.named("NodeFileSystem"),
    ),
  ),
})
