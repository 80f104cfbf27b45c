import { Effect } from "effect"
import { Provider } from "effect-wiring"
import { ActivityStored } from "../activities/Journal.ts"
import { Mailer } from "../mail/Mailer.ts"
import { SettingsStore } from "../settings/SettingsStore.ts"
import { defaultLength, lengthFor } from "./length.ts"
import { Notices } from "./Notices.ts"

/** If it fails, the failure is logged and the activity stays stored. */
export const MailNotice = Provider.sync(
  ActivityStored.observer("mail"),
  { mailer: Mailer, notices: Notices, store: SettingsStore },
  ({ mailer, notices, store }) =>
    Effect.fnUntraced(function* (activity) {
      const length = yield* lengthFor(store, activity.user).pipe(
        Effect.catch(({ message }) => Effect.as(Effect.logWarning(message), defaultLength)),
      )
      yield* mailer.send({
        to: activity.user,
        subject: `Logged: ${activity.kind}`,
        text: notices[length](activity),
      })
    }),
).pipe(Provider.named("MailNotice"))
