import { Context, Effect, Queue } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { type Mail, Mailer } from "./Mailer.ts"

/** The mail that has been sent, for a test to take. */
export class Outbox extends Context.Service<Outbox, Queue.Queue<Mail>>()("Outbox") {}

export const MailRecorded = Wiring.make(
  Provider.make(Outbox, {}, () => Queue.unbounded<Mail>()),
  Provider.sync(Mailer, { outbox: Outbox }, ({ outbox }) => ({
    send: (mail) => Effect.asVoid(Queue.offer(outbox, mail)),
  })).pipe(Provider.named("MailRecorded")),
)
