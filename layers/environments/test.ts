import { Wiring } from "effect-wiring"
import { HeaderLogin } from "../login/header.ts"
import { MailRecorded } from "../mail/recorded.ts"
import { MemoryStorage } from "../storage/memory.ts"

export const Test = Wiring.make(MemoryStorage, MailRecorded, HeaderLogin)
