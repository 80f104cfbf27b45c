/** What `#environments` means under the `production` condition. Nothing here imports the other environments. */
import { Environment, Wiring } from "effect-wiring"
import type { TrainingLog } from "../main.ts"
import { Production } from "./production.ts"

export const defaultEnvironment = "production"

export const inEnvironments = (application: typeof TrainingLog) =>
  Environment.make({ production: Wiring.make(Production, application) })
