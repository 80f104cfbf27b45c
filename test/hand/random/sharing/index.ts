/** Random scenes, in which a wiring must share the instances that its hand wiring shares. */
export { compare, handWiringOf } from "./compare.ts"
export { features } from "./features.ts"
export { generate } from "./generate.ts"
export { kinds } from "./model.ts"
export { smallest } from "./shrink.ts"
