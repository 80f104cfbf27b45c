import { Environment, Provider } from "effect-wiring"
import { isUtf8 } from "node:buffer"
import { Login } from "./Login.ts"

/** Believes the `x-user` header. Listing it in production does not compile. */
export const HeaderLogin = Provider.value(Login, {
  identify: (headers) => {
    // Node reads a header as Latin-1, which browsers send. A terminal sends UTF-8.
    const bytes = Buffer.from(headers["x-user"] ?? "", "latin1")
    const name = bytes.toString(isUtf8(bytes) ? "utf8" : "latin1").normalize()
    return name.length > 0 && name.length <= 200 ? name : undefined
  },
  exampleHeader: "x-user: demo",
  loopbackOnly: true,
}).pipe(Provider.named("HeaderLogin"), Environment.only("development", "test"))
