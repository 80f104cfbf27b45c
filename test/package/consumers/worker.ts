/** `workerd test` calls this handler, and opens no socket. */
import { smoke } from "./smoke.js"

export default { test: () => smoke().then(console.log) }
