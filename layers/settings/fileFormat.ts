/** The settings file: `{ "version": 1, "users": { "ada": { "notice": "long" } } }`. */
import { Predicate, Schema } from "effect"

const version = 1

const Versioned = Schema.Struct({ version: Schema.Int })

/** Each user's entry is looked at only for that user, so a fault in one harms nobody else. */
const Content = Schema.Struct({
  version: Schema.Literal(version),
  users: Schema.Record(Schema.String, Schema.Unknown),
})

type Users = Readonly<Record<string, unknown>>

export const empty: string = JSON.stringify({ version, users: {} })

/** JSON starts with an ASCII character, so UTF-16 shows in the first two bytes even without a byte-order mark. */
const encodingOf = ([first, second]: Uint8Array): string => {
  if (first === 0xfe || first === 0) return "utf-16be"
  return first === 0xff || second === 0 ? "utf-16le" : "utf-8"
}

const decodeText = (bytes: Uint8Array): string => {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes)
  } catch {
    throw new Error("it is neither UTF-8 nor UTF-16; save it as UTF-8")
  }
}

/** The text of a settings file. Throws the cause if `bytes` are not one. */
export const decode = (bytes: Uint8Array): string => {
  const text = decodeText(bytes)
  const json: unknown = JSON.parse(text)
  if (Schema.is(Versioned)(json) && json.version > version) {
    throw new Error(`it has version ${json.version}, and this release reads up to version ${version}`)
  }
  Schema.decodeUnknownSync(Content)(json)
  return text
}

/** A user's entry, under the name as the file spells it: an editor may have decomposed its accents. */
const entryOf = (users: Users, user: string): [name: string, entry: Users] => {
  const [name, entry] = Object.entries(users).findLast(([each]) => each.normalize() === user) ?? [user, {}]
  if (!Predicate.isObject(entry)) throw new Error(`the entry of ${JSON.stringify(user)} is not an object`)
  return [name, entry]
}

/** A value that is no string is given as its JSON. */
export const settingIn = (text: string, user: string, key: string): string | undefined => {
  const [, entry] = entryOf(JSON.parse(text).users, user)
  if (!Object.hasOwn(entry, key)) return undefined
  return typeof entry[key] === "string" ? entry[key] : JSON.stringify(entry[key])
}

/** All else is kept. Numbers pass through as marked text, since `JSON.parse` would round a long one. */
export const withSetting = (text: string, user: string, key: string, value: string): string => {
  const mark = crypto.randomUUID()
  const content = JSON.parse(
    text.replace(/"(?:[^"\\]|\\.)*"|(-?\d[\d.e+-]*)/gi, (token, number) =>
      number ? `"${mark}${number}"` : token,
    ),
  )
  const [name, entry] = entryOf(content.users, user)
  const users = { ...content.users, [name]: { ...entry, [key]: value } }
  return `${JSON.stringify({ ...content, users }, undefined, 2).replace(new RegExp(`"${mark}(.*?)"`, "g"), "$1")}\n`
}
