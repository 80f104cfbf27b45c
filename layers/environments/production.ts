import { Logger } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { TokenLogin } from "../login/tokens.ts"
import { MailSmtp } from "../mail/smtp.ts"
import { Postgres, PostgresListener } from "../storage/postgres.ts"
import { SqlStorage } from "../storage/sql.ts"

/** It is ambient, so everything else logs through it, from its start to its stop. */
const JsonLogs = Provider.ambient(
  Provider.fromLayer(Logger.layer([Logger.consoleJson]), { provides: [], needs: [] }).pipe(
    Provider.named("JsonLogs"),
  ),
)

export const Production = Wiring.make(JsonLogs, Postgres, PostgresListener, SqlStorage, MailSmtp, TokenLogin)
