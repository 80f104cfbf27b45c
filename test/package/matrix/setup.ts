/** Runs once before the matrix: installs its tools, and packs the tarball. */
import type { TestProject } from "vitest/node"
import { pack, Project } from "../project.ts"
import { installTools } from "./tools.ts"

declare module "vitest" {
  interface ProvidedContext {
    readonly tarball: string
  }
}

export default async ({ provide }: TestProject) => {
  installTools()
  const packed = new Project()
  provide("tarball", await pack(packed))
  return () => packed.remove()
}
