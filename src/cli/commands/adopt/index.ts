/** The commands that change a project's source: `adopt` and `check --fix`. */
import { openProject, type Project, splitTarget } from "../../source/index.ts"
import { adoptIn, type Outcome } from "./adopt.ts"
import { diffOf, save } from "../../edit/edits.ts"
import { fixIn } from "../check/fix/fix.ts"

export interface Change {
  /** In the unified format. Empty if there is nothing to change. */
  readonly diff: string
  /** The absolute paths of the files that the diff changes. */
  readonly files: ReadonlyArray<string>
  readonly written: boolean
  /** For the user: what was done, what was left, and why. */
  readonly report: string
}

const change = async (
  target: string,
  write: boolean,
  make: (project: Project, file: string, name: string | undefined) => Outcome,
  given?: Project,
): Promise<Change> => {
  const { file, name } = splitTarget(target)
  const project = given ?? (await openProject(file))
  try {
    const { changes, report } = make(project, file, name)
    const diff = changes.map(diffOf).join("")
    if (write) save(changes)
    return { diff, files: changes.map((each) => each.file), written: write && changes.length > 0, report }
  } finally {
    if (!given) project.close()
  }
}

/** Turns the hand-wired layer `file#export` into a wiring. If it throws, no file has been touched. */
export const adopt = (
  target: string,
  {
    write = false,
    plain = false,
  }: { readonly write?: boolean | undefined; readonly plain?: boolean | undefined } = {},
): Promise<Change> => change(target, write, (project, file, name) => adoptIn(project, file, name, plain))

/** Mends the order of plain layers and the lists of `Provider.fromLayer`. If it throws, no file has been touched. */
export const fix = (
  target: string,
  { write = true, project }: { readonly write?: boolean | undefined; readonly project?: Project } = {},
): Promise<Change> => change(target, write, fixIn, project)
