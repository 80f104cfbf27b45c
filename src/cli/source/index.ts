/** Reads a project's layers and wirings through the compiler, without running any of it. */
export type * from "../../inspect/source/model.ts"
export { coreOf, entriesOf, partsOf, sealedIn, within } from "../../inspect/source/walk.ts"
export { MissingCompiler } from "./compiler.ts"
export { openProject, type Project, splitTarget } from "./project.ts"
