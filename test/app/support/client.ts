import { once } from "node:events"
import { mkdtempSync, rmSync } from "node:fs"
import { type Agent, type IncomingMessage, request } from "node:http"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { expect, onTestFinished } from "vitest"

export const run5k = { kind: "running", distanceKm: 5, minutes: 30 }

/** Calls the application at `url` with these headers. A body that is text is sent as it is. */
export const client = (url: string, headers: Record<string, string> = {}) => {
  const call = (method: string) => async (path: string, body?: unknown) => {
    const response = await fetch(url + path, {
      method,
      headers: { "content-type": "application/json", ...headers },
      body: body === undefined ? null : typeof body === "string" ? body : JSON.stringify(body),
    })
    const text = await response.text()
    return {
      status: response.status,
      body: response.headers.get("content-type")?.includes("json") ? JSON.parse(text) : text,
    }
  }
  return { get: call("GET"), post: call("POST"), put: call("PUT") }
}

/** For what another process does in its own time. */
export const eventually = <A>(read: () => A) => expect.poll(read, { timeout: 60_000, interval: 100 })

/** A post without its body, which the server asks for once the handler runs. */
export const beginPost = async (url: string, agent: Agent | false) => {
  const headers = { "x-user": "demo", "content-type": "application/json", expect: "100-continue" }
  const running = request(`${url}/activities`, { method: "POST", headers, agent })
  await once(running, "continue")
  return running
}

/** Posts across a `stop`: the server gets the body when it has stopped listening. */
export const postWhileStopping = async <A>(
  url: string,
  activity: object,
  agent: Agent | false,
  stop: () => Promise<A>,
) => {
  const running = await beginPost(url, agent)
  const stopped = stop()
  await eventually(() =>
    client(url)
      .get("/health")
      .catch(() => "refused"),
  ).toBe("refused")
  const [response] = await once(running.end(JSON.stringify(activity)), "response")
  return { response: (response as IncomingMessage).resume(), stopped }
}

/** A folder that is removed when the test ends. */
export const scratchFolder = () => {
  const folder = mkdtempSync(join(tmpdir(), "training-log-"))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}
