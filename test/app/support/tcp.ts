/** Servers on loopback that misbehave. */
import { once } from "node:events"
import { type AddressInfo, connect, createServer, type Socket } from "node:net"
import { onTestFinished } from "vitest"

const listen = async (serve: (socket: Socket) => void) => {
  const sockets: Array<Socket> = []
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    sockets.push(socket.on("error", () => {}))
    serve(socket)
  }).listen(0, "127.0.0.1")
  await once(server, "listening")
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy()
    server.close()
  })
  return { port: (server.address() as AddressInfo).port, sockets }
}

/** Stands before the server at `url`. After `silence` it keeps every connection open, and passes nothing on. */
export const startRelay = async (url: string) => {
  const relayed = new URL(url)
  const target = Number(relayed.port)
  let silent = false
  const { port } = await listen((socket) => {
    const server = connect(target, "127.0.0.1").on("error", () => {})
    socket.on("data", (bytes) => silent || server.write(bytes))
    server.on("data", (bytes) => silent || socket.write(bytes))
    socket.on("close", () => server.destroy())
  })
  relayed.port = String(port)
  return { url: relayed.href, silence: () => void (silent = true) }
}

/** An SMTP server whose first answer goes on for ever, a line at a time, so that no idle timeout ends it. */
export const startEndlessSmtp = async () => {
  const { port, sockets } = await listen((socket) => {
    socket.write("220 ready\r\n")
    socket.once("data", () => {
      const timer = setInterval(() => socket.write("250-one moment\r\n"), 200)
      socket.on("close", () => clearInterval(timer))
    })
  })
  return { url: `smtp://127.0.0.1:${port}`, sockets }
}
