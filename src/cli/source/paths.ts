import { relative, sep } from "node:path"
import type { Place } from "../../inspect/model.ts"

/** Gives an absolute path as the command prints it: relative to the working directory, with forward slashes. */
export const displayPath = (file: string): string => relative(process.cwd(), file).replaceAll(sep, "/")

export const displayPlace = ({ file, line }: Place): Place => ({ file: displayPath(file), line })
