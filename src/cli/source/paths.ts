import { relative, sep } from "node:path"
import type { Place } from "../../inspect/model.ts"

/** A place with an absolute path, as the command shows it. */
export const shownPlace = ({ file, line }: Place): Place => ({
  file: relative(process.cwd(), file).replaceAll(sep, "/"),
  line,
})
