/** The settings file: `{ "version": 1, "users": { "ada": { "notice": "long" } } }`. */
import { Schema } from "effect"

const version = 1

const Versioned = Schema.Struct({ version: Schema.Int })

const Content = Schema.Struct({
  version: Schema.Literal(version),
  users: Schema.Record(Schema.String, Schema.Record(Schema.String, Schema.String)),
})

export type Content = typeof Content.Type

export const empty: Content = { version, users: {} }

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

/** Throws the cause if `bytes` are not a settings file. Fields that this release does not know are kept. */
export const parse = (bytes: Uint8Array): Content => {
  const json: unknown = JSON.parse(decodeText(bytes).normalize())
  if (Schema.is(Versioned)(json) && json.version > version) {
    throw new Error(`it has version ${json.version}, and this release reads up to version ${version}`)
  }
  return { ...Object(json), ...Schema.decodeUnknownSync(Content)(json) }
}

export const print = (content: Content): Uint8Array =>
  new TextEncoder().encode(`${JSON.stringify(content, undefined, 2)}\n`)
