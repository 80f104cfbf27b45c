import { existsSync, statSync } from "node:fs"

/** `statSync` alone throws for a path that goes on below a file. */
export const isFile = (path: string): boolean => existsSync(path) && statSync(path).isFile()
