/** The `check` command. It takes a compiler: without one, a fault among plain layers would pass. */
import type { Change } from "../adopt/index.ts"
import type { GraphOptions } from "../../../inspect/graph.ts"
import type { Outcome } from "../../outcome.ts"
import { openProject, type Project, splitTarget } from "../../source/index.ts"
import { findingsIn } from "./findings.ts"
import { report } from "./report.ts"

export interface CheckOptions extends GraphOptions {
  readonly fix: boolean | undefined
  readonly strict: boolean | undefined
}

export const check = async (target: string, options: CheckOptions): Promise<Outcome> => {
  const { file } = splitTarget(target)
  let project = await openProject(file)
  try {
    const fixed = options.fix ? await fixIn(target, project) : undefined
    if (fixed?.written) {
      const next = await openProject(file)
      project.close()
      project = next
    }
    const checked = await findingsIn(target, options, project)
    return {
      text: (fixed?.diff ?? "") + report(checked),
      notes: fixed?.report,
      hasFailed: checked.findings.some(({ severity }) => severity === "fault" || options.strict),
    }
  } finally {
    project.close()
  }
}

/** What cannot be mended is still to be reported. */
const fixIn = async (target: string, project: Project): Promise<Change> => {
  const { fix } = await import("../adopt/index.ts")
  return fix(target, { project }).catch((error: unknown) => {
    if (!(error instanceof Error)) throw error
    return { diff: "", files: [], written: false, report: `Nothing was fixed: ${error.message}` }
  })
}
