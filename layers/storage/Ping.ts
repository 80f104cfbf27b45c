import { Context, type Effect } from "effect"

/** Ends when the storage has answered. */
export class Ping extends Context.Service<Ping, Effect.Effect<unknown>>()("Ping") {}
