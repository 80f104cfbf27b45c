/** What `#environments` means by default: all three, with `APP_ENV` selecting one at start. */
import { Environment, Wiring } from "effect-wiring"
import { wiringPage } from "../http/wiringPage.ts"
import type { TrainingLog } from "../main.ts"
import { Development } from "./development.ts"
import { Production } from "./production.ts"
import { Test } from "./test.ts"

export const defaultEnvironment = "development"

export const inEnvironments = (application: typeof TrainingLog) => {
  const WiringPage = wiringPage((): Environment.Environments<unknown> => environments)
  const environments = Environment.make({
    development: Wiring.make(Development, WiringPage, application),
    test: Wiring.make(Test, application),
    production: Wiring.make(Production, application),
  })
  return environments
}
