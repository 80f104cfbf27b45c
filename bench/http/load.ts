/** A load for a server on this machine. It uses bare sockets, so that it costs less than any server that it drives. */
import { connect } from "node:net"
import { expected, host } from "./protocol.ts"

const connections = 32
const request = Buffer.from(`GET / HTTP/1.1\r\nHost: ${host}\r\n\r\n`)

/** Keeps one request under way on each connection for `milliseconds`, and gives the number answered rightly. */
export const load = async (port: number, milliseconds: number): Promise<number> => {
  const end = performance.now() + milliseconds
  let answered = 0
  const client = () =>
    new Promise<void>((resolve, reject) => {
      const socket = connect({ host, port, noDelay: true }, () => socket.write(request))
      let text = ""
      const fail = (problem: string) =>
        socket.destroy(new Error(`The server ${problem}: ${JSON.stringify(text)}`))
      socket.setTimeout(10_000, () => fail("did not send the expected answer"))
      socket.on("error", reject).on("end", () => fail("hung up"))
      socket.on("data", (chunk) => {
        text += chunk.toString("latin1")
        if (!text.endsWith(`\r\n\r\n${expected}`)) return
        if (!text.startsWith("HTTP/1.1 200 ")) return fail("refused")
        text = ""
        answered++
        if (performance.now() < end) return socket.write(request)
        socket.destroy()
        resolve()
      })
    })
  await Promise.all(Array.from({ length: connections }, client))
  return answered
}
