import { once } from "node:events"
import type { AddressInfo } from "node:net"
import { text } from "node:stream/consumers"
import { SMTPServer, type SMTPServerOptions } from "smtp-server"
import { onTestFinished } from "vitest"

interface Options extends SMTPServerOptions {
  readonly host?: string
  /** Holds back the answer to a mail, which is in the inbox by then. */
  readonly beforeAnswer?: (count: number) => unknown
}

/** A real SMTP listener on loopback, which keeps what it receives. */
export const startSmtp = async ({ host = "127.0.0.1", beforeAnswer, ...options }: Options = {}) => {
  const inbox: Array<{ to: string; subject: string; text: string }> = []
  const smtp = new SMTPServer({
    disabledCommands: ["AUTH", "STARTTLS"],
    disableReverseLookup: true,
    closeTimeout: 1,
    onData: async (stream, { envelope }, done) => {
      const message = await text(stream).catch(done)
      if (!message) return
      const [head = "", body = ""] = message.split("\r\n\r\n")
      const to = envelope.rcptTo.map(({ address }) => address).join()
      const count = inbox.push({ to, subject: /^Subject: (.*)/m.exec(head)![1]!, text: body.trim() })
      await beforeAnswer?.(count)
      done()
    },
    ...options,
  })
  // A replica that is killed resets its connection.
  smtp.on("error", () => {})
  const server = smtp.listen(0, host)
  await once(server, "listening")
  onTestFinished(() => new Promise<void>((resolve) => smtp.close(resolve)))
  return { url: `smtp://${host}:${(server.address() as AddressInfo).port}`, inbox }
}
