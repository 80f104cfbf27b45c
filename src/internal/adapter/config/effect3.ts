/** The twin of `effect.ts`, for Effect 3. */
import * as Config from "effect/Config"

export const configString = (name: string): Config.Config<string> => Config.string(name)
