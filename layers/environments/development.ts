import { Wiring } from "effect-wiring"
import { HeaderLogin } from "../login/header.ts"
import { MailPrinted } from "../mail/printed.ts"
import { Pglite } from "../storage/pglite.ts"
import { SqlStorage } from "../storage/sql.ts"

export const Development = Wiring.make(Pglite, SqlStorage, MailPrinted, HeaderLogin)
