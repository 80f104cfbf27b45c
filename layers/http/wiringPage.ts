import { Effect } from "effect"
import { HttpRouter, HttpServerResponse } from "effect/http"
import { Environment, Provider } from "effect-wiring"
import { graph, toHtml } from "effect-wiring/inspect"
import { Pages } from "./server.ts"

/** Draws every environment at `/wiring`. It takes a function, as the page is itself part of what it draws. */
export const wiringPage = (environments: () => Environment.Environments<unknown>) =>
  Provider.value(
    Pages.member("wiring"),
    HttpRouter.route(
      "GET",
      "/wiring",
      Effect.sync(() => HttpServerResponse.html(toHtml(graph(environments()), { title: "Training log" }))),
    ),
  ).pipe(Provider.named("WiringPage"), Environment.only("development"))
