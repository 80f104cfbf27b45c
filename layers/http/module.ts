import { HttpServer } from "effect/http"
import { Module, Provider, Wiring } from "effect-wiring"
import { Files } from "../files.ts"
import { CheckRole, OpenRequest, RequestLifetime } from "./request.ts"
import { NodeServer, Pages, Serve, ServerUrl } from "./server.ts"

export const Http = Module.make("Http", {
  wiring: Wiring.make(
    Files,
    NodeServer,
    Provider.sync(ServerUrl, { server: HttpServer.HttpServer }, ({ server }) =>
      HttpServer.formatAddress(server.address),
    ),
    Pages.provider,
    RequestLifetime.provider,
    OpenRequest,
    CheckRole,
    Serve,
  ),
})
