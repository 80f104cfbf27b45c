import { Wiring } from "effect-wiring"
import { TokenLogin } from "../login/tokens.ts"
import { MailSmtp } from "../mail/smtp.ts"
import { Postgres, PostgresListener } from "../storage/postgres.ts"
import { SqlStorage } from "../storage/sql.ts"

export const Production = Wiring.make(Postgres, PostgresListener, SqlStorage, MailSmtp, TokenLogin)
