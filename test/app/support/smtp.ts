import { once } from "node:events"
import type { AddressInfo } from "node:net"
import { text } from "node:stream/consumers"
import { SMTPServer } from "smtp-server"
import { onTestFinished } from "vitest"

/** A real SMTP listener on loopback, which keeps what it receives. */
export const startSmtp = async () => {
  const inbox: Array<{ to: string; subject: string; text: string }> = []
  const smtp = new SMTPServer({
    disabledCommands: ["AUTH", "STARTTLS"],
    disableReverseLookup: true,
    onData: async (stream, { envelope }, done) => {
      const [head = "", body = ""] = (await text(stream)).split("\r\n\r\n")
      const to = envelope.rcptTo.map(({ address }) => address).join()
      inbox.push({ to, subject: /^Subject: (.*)/m.exec(head)![1]!, text: body.trim() })
      done()
    },
  })
  // A replica that is killed resets its connection.
  smtp.on("error", () => {})
  const server = smtp.listen(0, "127.0.0.1")
  await once(server, "listening")
  onTestFinished(() => new Promise<void>((resolve) => smtp.close(resolve)))
  return { url: `smtp://127.0.0.1:${(server.address() as AddressInfo).port}`, inbox }
}
