/** Reads a project's layers and wirings through the compiler, without running any of it. */
export { MissingCompiler } from "./compiler.ts"
export type * from "../../inspect/source/model.ts"
export { openProject, type Project, splitTarget } from "./project.ts"
export { coreOf, entriesOf, partsOf, sealedIn, within } from "../../inspect/source/walk.ts"
