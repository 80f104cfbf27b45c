import { Context, Data, type Effect } from "effect"

export interface Mail {
  /** A user's name. */
  readonly to: string
  readonly subject: string
  readonly text: string
}

export class MailError extends Data.TaggedError("MailError")<{ readonly message: string }> {}

export class Mailer extends Context.Service<
  Mailer,
  { readonly send: (mail: Mail) => Effect.Effect<void, MailError> }
>()("Mailer") {}
