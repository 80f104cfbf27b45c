/** Apart from the other calls, since `Config` brings `Schema` with it. */
import * as Config from "effect/Config"

export const configString = (name: string): Config.Config<string> => Config.String(name)
