import { Effect, Schema } from "effect"
import { Provider } from "effect-wiring"
import { createTransport } from "nodemailer"
import { urlOf, variable } from "../config.ts"
import { Mailer, MailError } from "./Mailer.ts"

const Address = Schema.String.check(Schema.isPattern(/^[^\s@<>,]+@[^\s@<>,]+$/))

/** Shutdown waits for mail that is under way, so a silent server must not hold it up for long. */
const timeouts = { connectionTimeout: 10_000, greetingTimeout: 10_000, socketTimeout: 10_000 }

/** A user whose name is not an address gets mail at the sender's domain. */
export const MailSmtp = Provider.make(
  Mailer,
  {},
  Effect.fnUntraced(function* () {
    const url = yield* variable(
      "SMTP_URL",
      urlOf("smtp", "smtps"),
      "a URL like smtp://user:password@host:587",
    )
    const from = yield* variable("MAIL_FROM", Address, "an address like log@example.com", "log@localhost")
    const domain = from.slice(from.indexOf("@"))
    const transport = yield* Effect.acquireRelease(
      Effect.sync(() => createTransport({ url, ...timeouts })),
      (opened) => Effect.sync(() => opened.close()),
    )
    return Mailer.of({
      send: ({ to, subject, text }) =>
        Effect.tryPromise({
          try: () => transport.sendMail({ from, to: to.includes("@") ? to : to + domain, subject, text }),
          catch: (cause) => new MailError({ message: `The mail to ${to} was not sent: ${String(cause)}` }),
        }),
    })
  }),
).pipe(Provider.named("MailSmtp"))
