/** The `check` command reports faults and warnings. It needs a compiler, or a fault among plain layers would pass. */
import { graphOptionsOf } from "../../arguments.ts"
import type { EditResult } from "../../edit/editProject.ts"
import { openProject, type Project, splitTarget } from "../../source/index.ts"
import type { Command } from "../command.ts"
import { findingsIn } from "./findings.ts"
import { report } from "./report.ts"

export const command: Command = async (target, _, flags) => {
  const { file } = splitTarget(target)
  let project = await openProject(file)
  try {
    const fixed = flags.fix ? await tryToFix(target, project) : undefined
    if (fixed?.written) {
      const next = await openProject(file)
      project.close()
      project = next
    }
    const checked = await findingsIn(target, graphOptionsOf(flags), project)
    return {
      text: (fixed?.diff ?? "") + report(checked),
      notes: fixed?.report,
      hasFailed: checked.findings.some(({ severity }) => severity === "fault" || flags.strict),
    }
  } finally {
    project.close()
  }
}

/** A fix that fails does not stop the check, which then reports the faults that are left. */
const tryToFix = async (target: string, project: Project): Promise<EditResult> => {
  const { fix } = await import("./fix/fix.ts")
  return fix(target, { project }).catch((error: unknown) => {
    if (!(error instanceof Error)) throw error
    return { diff: "", files: [], written: false, report: `Nothing was fixed: ${error.message}` }
  })
}
