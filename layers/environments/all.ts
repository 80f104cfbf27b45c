/** What `#environments` means by default: all three, with `APP_ENV` selecting one at start. */
import { type Environment, Wiring } from "effect-wiring"
import { wiringPage } from "../http/wiringPage.ts"
import { Development } from "./development.ts"
import { Production } from "./production.ts"
import { Test } from "./test.ts"

export const selection = { variable: "APP_ENV", default: "development" } as const

export const inEnvironments = <Application extends Wiring.Any>(
  application: Application,
  drawn: () => Environment.Environments<unknown>,
) => ({
  development: Wiring.make(Development, wiringPage(drawn), application),
  test: Wiring.make(Test, application),
  production: Wiring.make(Production, application),
})
