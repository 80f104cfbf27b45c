import { Module, Wiring } from "effect-wiring"
import { MailNotice } from "./mailNotice.ts"
import { LongNotice, Notices, ShortNotice } from "./Notices.ts"

/** It only observes an event, so it exposes nothing. */
export const Notifications = Module.make("Notifications", {
  wiring: Wiring.make(MailNotice, Notices.provider, ShortNotice, LongNotice),
  exposes: [],
})
