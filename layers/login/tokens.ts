import { Effect, Schema } from "effect"
import { Provider } from "effect-wiring"
import { createHash } from "node:crypto"
import { SetupError, variable } from "../config.ts"
import { Login } from "./Login.ts"

const pair = /^\s*([\p{L}\p{M}\p{N}\p{Join_Control}._+@-]+)\s*=\s*([!-~]+)\s*$/u

/** A token that has taken in its quotes, or a separator that is no comma, would never match. */
const misread = /^["'`]|["'`;]$|[;|&][^=]+=[^=]/

const isPair = (text: string): boolean => {
  const token = pair.exec(text)?.[2]
  return token !== undefined && !misread.test(token)
}

const Pairs = Schema.String.check(Schema.makeFilter((text) => text.split(",").every(isPair)))

/** Tokens are looked up by digest, so the time that a lookup takes says nothing about them. */
const digest = (token: string): string => createHash("sha256").update(token).digest("hex")

export const TokenLogin = Provider.make(
  Login,
  {},
  Effect.fnUntraced(function* () {
    const pairs = yield* variable(
      "API_TOKENS",
      Pairs,
      "a list like ada=TOKEN,admin=TOKEN, with commas and no quotes",
    )
    const users = new Map<string, string>()
    for (const each of pairs.split(",")) {
      const [, name = "", token = ""] = pair.exec(each) ?? []
      if (users.has(digest(token)))
        return yield* new SetupError({ message: "API_TOKENS lists one token twice." })
      users.set(digest(token), name.normalize())
    }
    return Login.of({
      identify: ({ authorization = "" }) =>
        users.get(digest(/^Bearer +(\S+)$/i.exec(authorization)?.[1] ?? "")),
      exampleHeader: "authorization: Bearer TOKEN",
      loopbackOnly: false,
    })
  }),
).pipe(Provider.named("TokenLogin"))
