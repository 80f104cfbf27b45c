import { Wiring } from "effect-wiring"
import { Files } from "../files.ts"
import { HeaderLogin } from "../login/header.ts"
import { MailPrinted } from "../mail/printed.ts"
import { Pglite } from "../storage/pglite.ts"
import { SqlStorage } from "../storage/sql.ts"

export const Development = Wiring.make(Files, Pglite, SqlStorage, MailPrinted, HeaderLogin)
