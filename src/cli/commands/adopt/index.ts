/** The `adopt` command prints the diff that turns a hand-wired layer into a wiring, and applies it on request. */
import { editProject, type EditResult } from "../../edit/editProject.ts"
import type { Command } from "../command.ts"
import { adoptIn } from "./adopt.ts"

interface AdoptOptions {
  readonly write?: boolean | undefined
  readonly plain?: boolean | undefined
}

/** Turns the hand-wired layer `file#export` into a wiring. If it throws, no file has been touched. */
export const adopt = (
  target: string,
  { write = false, plain = false }: AdoptOptions = {},
): Promise<EditResult> =>
  editProject(target, write, (project, file, name) => adoptIn(project, file, name, plain))

export const command: Command = async (target, _, { write, plain }) => {
  const { diff, files, written, report } = await adopt(target, { write, plain })
  const advice = files.length > 0 && !written ? "\nNothing was written. To apply this, add --write." : ""
  return { text: diff, notes: report.trimEnd() + advice }
}
