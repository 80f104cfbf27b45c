/** What `#environments` means under the `production` condition. Nothing here imports the other environments. */
import { Wiring } from "effect-wiring"
import { Production } from "./production.ts"

export const selection = { variable: "APP_ENV", default: "production" } as const

export const inEnvironments = <Application extends Wiring.Any>(application: Application) => ({
  production: Wiring.make(Production, application),
})
