/** Runs the tests that `docs/testing.md` shows. */
import { importSample } from "./page.ts"

await importSample("docs/testing.md", "orders.test.ts")
await importSample("docs/testing.md", "app.test.ts")
