import { type Cause, Effect, Schedule, Schema } from "effect"
import { Provider } from "effect-wiring"
import { createTransport } from "nodemailer"
import { urlOf, variable } from "../config.ts"
import { Mailer, MailError } from "./Mailer.ts"

const Address = Schema.String.check(Schema.isPattern(/^[^\s@<>,]+@[^\s@<>,]+$/))

/** The URL's query can set each of these otherwise, as in `?maxConnections=2`. */
const defaultsFor = ({ password, hostname, searchParams }: URL) => ({
  // Mail queues for five connections, since a server takes only so many.
  pool: true as const,
  connectionTimeout: 10_000,
  greetingTimeout: 10_000,
  socketTimeout: 10_000,
  // A password does not leave the machine in clear.
  requireTLS:
    password !== "" &&
    !["localhost", "127.0.0.1", "[::1]"].includes(hostname) &&
    searchParams.get("ignoreTLS") !== "true",
})

/** A reply in the 400s means that the server has not taken the mail, and may later. */
const whileBusy = {
  while: ({ cause }: Cause.UnknownError) => Math.floor(Object(cause).responseCode / 100) === 4,
  schedule: Schedule.exponential("250 millis"),
  times: 6,
}

const notSent = (to: string, cause: unknown) => {
  const hint = Object(cause).code === "ETLS" ? ". To do without TLS, add ?requireTLS=false to SMTP_URL" : ""
  return new MailError({ message: `The mail to ${to} was not sent: ${String(cause)}${hint}` })
}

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
      Effect.sync(() => createTransport({ url, ...defaultsFor(new URL(url)) })),
      (opened) => Effect.sync(() => opened.close()),
    )
    return Mailer.of({
      send: ({ to, subject, text }) =>
        Effect.tryPromise(() =>
          transport.sendMail({ from, to: to.includes("@") ? to : to + domain, subject, text }),
        ).pipe(
          Effect.retry(whileBusy),
          Effect.mapError(({ cause }) => notSent(to, cause)),
        ),
    })
  }),
).pipe(Provider.named("MailSmtp"))
