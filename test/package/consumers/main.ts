import { smoke } from "./smoke.js"

void smoke().then(console.log)
