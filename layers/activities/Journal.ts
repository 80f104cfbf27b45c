import { Context, DateTime, Effect } from "effect"
import { Events, Provider } from "effect-wiring"
import { Evaluators } from "../evaluation/Evaluators.ts"
import { CurrentUser } from "../login/Login.ts"
import type { Activity, NewActivity } from "./Activity.ts"
import { ActivityRepo, type Period } from "./ActivityRepo.ts"

export const ActivityStored: Events.Events<"ActivityStored", Activity> =
  Events.make<Activity>()("ActivityStored")

/** The activities as the current user sees them: a person their own, and the system everyone's. */
export class Journal extends Context.Service<
  Journal,
  {
    readonly record: (activity: NewActivity) => Effect.Effect<Activity>
    readonly read: (period?: Period) => Effect.Effect<ReadonlyArray<Activity>>
  }
>()("Journal") {}

/** It holds a user, so it compiles only inside a lifetime that has one. */
export const UserJournal = Provider.sync(
  Journal,
  { user: CurrentUser, repo: ActivityRepo, evaluators: Evaluators, stored: ActivityStored },
  ({ user, repo, evaluators, stored }) => ({
    // Uninterruptible, so that a client that hangs up cannot come between the storing and the event.
    record: Effect.fnUntraced(function* (posted: NewActivity) {
      const activity: Activity = {
        id: crypto.randomUUID(),
        user: user.name,
        at: yield* DateTime.nowAsDate,
        ...posted,
        ...evaluators[posted.kind](posted),
      }
      yield* repo.add(activity)
      yield* stored.publish(activity, { wait: false })
      return activity
    }, Effect.uninterruptible),
    read: (period) => repo.find({ user: user.role === "system" ? undefined : user.name, period }),
  }),
).pipe(Provider.named("UserJournal"))
