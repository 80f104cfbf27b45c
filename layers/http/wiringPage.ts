import { Effect } from "effect"
import { HttpRouter, HttpServerResponse } from "effect/http"
import { Environment, Provider } from "effect-wiring"
import { graph, toHtml } from "effect-wiring/inspect"
import { Pages } from "./server.ts"

/** Draws every environment at `/wiring`, once. It takes a function, as the page is part of what it draws. */
export const wiringPage = (environments: () => Environment.Environments<unknown>) =>
  Provider.make(Pages.member("wiring"), {}, () =>
    Effect.map(
      Effect.cached(Effect.sync(() => toHtml(graph(environments()), { title: "Training log" }))),
      (page) =>
        HttpRouter.route(
          "GET",
          "/wiring",
          Effect.map(page, (html) => HttpServerResponse.html(html)),
        ),
    ),
  ).pipe(Provider.named("WiringPage"), Environment.only("development"))
