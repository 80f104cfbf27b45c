/** Applies the changes that `adopt` and `check --fix` propose to the files of a project. */
import { openProject, type Project, splitTarget } from "../source/index.ts"
import { type FileChange, save } from "./edits.ts"
import { diffOf } from "./unifiedDiff.ts"

/** The changes that a command wants to make. No file has been written yet. */
export interface Proposal {
  readonly changes: ReadonlyArray<FileChange>
  readonly report: string
}

export interface EditResult {
  /** The changes in the unified format. It is empty if there is nothing to change. */
  readonly diff: string
  /** The absolute paths of the files that the diff changes. */
  readonly files: ReadonlyArray<string>
  readonly written: boolean
  /** Tells the user what was done, what was left, and why. */
  readonly report: string
}

/** Opens the target's project for `propose`, unless the caller passes one that is open already. */
export const editProject = async (
  target: string,
  write: boolean,
  propose: (project: Project, file: string, name: string | undefined) => Proposal,
  opened?: Project,
): Promise<EditResult> => {
  const { file, name } = splitTarget(target)
  const project = opened ?? (await openProject(file))
  try {
    const { changes, report } = propose(project, file, name)
    const diff = changes.map(diffOf).join("")
    if (write) save(changes)
    return { diff, files: changes.map((each) => each.file), written: write && changes.length > 0, report }
  } finally {
    if (!opened) project.close()
  }
}
