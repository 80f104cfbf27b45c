/** Refuses an entry in an environment that it is not for. */
import { wrongEnvironment } from "../model/fault.ts"
import { withFeature } from "../model/node.ts"
import type { Feature } from "../plan/level.ts"
import { report } from "../plan/listed.ts"
import { copyOf } from "./provider.ts"
import { toProvider } from "./providerLayer.ts"

export const only = <P>(entry: unknown, names: ReadonlyArray<string>): P =>
  toProvider(withFeature({ ...copyOf("Environment.only", entry), only: names }, environments))

const environments: Feature = (level) => ({
  check() {
    const { environment, notes, steps } = level
    if (environment === undefined) return
    for (const { node, listed } of steps)
      if (node.only && !node.only.includes(environment))
        report(notes, wrongEnvironment(node, environment), listed)
  },
})
