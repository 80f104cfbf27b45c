import { Effect } from "effect"
import { Events, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { logTo } from "../../support/effect.ts"
import { journal, run, settle } from "../../support/run.ts"
import { Mail } from "../../support/services.ts"

test("observers outlive every publisher, even with roots named, and a failing one is logged", async () => {
  const { lines, write } = journal()
  const Sent = Events.make<string>()("Sent")
  const Sender = Provider.make(Mail, { sent: Sent }, ({ sent }) =>
    Effect.acquireRelease(Effect.as(sent.publish("hello"), { from: "" }), () =>
      sent.publish("goodbye", { wait: false }),
    ),
  )
  const wiring = Wiring.make(
    Sender,
    Sent.provider,
    Provider.value(Sent.observer("broken"), () => Effect.fail("down")),
    Provider.make(Sent.observer("log"), {}, () =>
      Effect.as(settle, (text: string) => Effect.andThen(settle, write(text))),
    ),
  )
  const logged: Array<string> = []
  await run(Effect.provide(Effect.provide(Mail, Wiring.toLayer(wiring, { roots: [Mail] })), logTo(logged)))
  expect(lines).toEqual(["hello", "goodbye"])
  expect(logged).toEqual(["The observer broken of Sent failed", "The observer broken of Sent failed"])
})
