import { Console } from "effect"
import { Provider } from "effect-wiring"
import { Mailer } from "./Mailer.ts"

export const MailPrinted = Provider.value(Mailer, {
  send: ({ to, subject, text }) => Console.log(`Mail to ${to}: ${subject}\n  ${text}`),
}).pipe(Provider.named("MailPrinted"))
