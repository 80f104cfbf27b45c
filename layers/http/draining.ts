import { createServer, type Server, ServerResponse } from "node:http"

/**
 * A server whose answers end their connections once it has stopped listening. Node's own goes on serving
 * a busy keep-alive connection, so steady traffic would hold up a stop until running requests were cut off.
 */
export const drainingServer = (): Server => {
  class Response extends ServerResponse {
    override writeHead(...args: [status: number, ...rest: Array<unknown>]): this {
      if (!server.listening) this.setHeader("connection", "close")
      return Reflect.apply(super.writeHead, this, args)
    }
  }
  const server: Server = createServer({ ServerResponse: Response as typeof ServerResponse })
  return server
}
