/** The notice length that each user prefers, as the settings store keeps it. */
import { Effect } from "effect"
import { type Store, StoreError } from "../settings/SettingsStore.ts"
import { type NoticeLength, Notices } from "./Notices.ts"

export const defaultLength: NoticeLength = "short"

export const saveLength = (
  store: Store,
  user: string,
  length: NoticeLength,
): Effect.Effect<void, StoreError> => store.set(user, "notice", length)

/** People edit some stores by hand, so case, width and spaces do not matter. Any other value is an error. */
export const lengthFor = (store: Store, user: string): Effect.Effect<NoticeLength, StoreError> =>
  Effect.flatMap(store.get(user, "notice"), (saved = "") => {
    const wanted = saved.normalize("NFKC").trim().toLowerCase() || defaultLength
    const length = Notices.keys.find((key) => key === wanted)
    if (length) return Effect.succeed(length)
    const fault = `The saved notice of ${JSON.stringify(user)} is ${JSON.stringify(saved)}`
    return Effect.fail(new StoreError({ message: `${fault}, not one of: ${Notices.keys.join(", ")}` }))
  })
