/** `workerd test` calls this handler, and opens no socket. At the top level of a Worker, timers are refused. */
import { atOnce, loadPlugin, smoke } from "./smoke.js"

const early = atOnce()
const plugin = await loadPlugin()

export default { test: () => smoke(early, plugin).then(console.log) }
