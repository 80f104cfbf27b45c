/** Asks the compiler about a change before it is written. */
import type { Type } from "typescript/sync"
import type { Problem } from "../../inspect/source/model.ts"
import { displayPath } from "../source/paths.ts"
import type { Project } from "../source/project.ts"

/** The errors in `files` that `after` has and `before` had not. An error that has only moved is not new. */
export const newProblems = (
  before: Project,
  after: Project,
  files: ReadonlyArray<string>,
): ReadonlyArray<Problem> => {
  const found = after.problems(files)
  const keyOf = ({ place, code, message }: Problem) => `${place.file} ${code} ${message}`
  const old = found.length > 0 ? before.problems(files).map(keyOf) : []
  return found.filter((problem) => {
    const at = old.indexOf(keyOf(problem))
    if (at < 0) return true
    old.splice(at, 1)
    return false
  })
}

export const compileError = (problems: ReadonlyArray<Problem>): Error => {
  if (problems.some(({ code, message }) => code === 2307 && message.includes("effect-wiring"))) {
    return new Error("The project cannot import effect-wiring, so no file was touched; install it first")
  }
  const lines = problems
    .slice(0, 5)
    .map(({ place, message }) => `  ${displayPath(place.file)}: ${message.slice(0, 600)}`)
  return new Error(["The result would not compile, so no file was touched:", ...lines].join("\n"))
}

/** The members of one of a layer's type arguments, in words, which stay the same from one state of a project to the next. */
const typeNamesOf = (
  { reader }: Project,
  type: Type,
  part: "provides" | "error" | "needs",
): Array<string> => {
  const { services, program } = reader
  return services
    .layerTypes(type)
    .flatMap((each) => services.members(each[part]))
    .map((member) => program.checker.typeToString(member))
}

/** How the type of a variable has changed. It may need less: by hand, a layer built long before can seem to lack a need. */
export const typeChange = (
  before: Project,
  after: Project,
  file: string,
  name: string,
): string | undefined => {
  const was = before.typeOf(file, name)
  const is = after.typeOf(file, name)
  for (const part of ["provides", "error", "needs"] as const) {
    const old = typeNamesOf(before, was, part)
    const now = typeNamesOf(after, is, part)
    const verb = { provides: "provide", error: "fail with", needs: "need" }[part]
    const gained =
      old.includes("unknown") || old.includes("any") ? undefined : now.find((each) => !old.includes(each))
    const lost = part === "needs" ? undefined : old.find((each) => !now.includes(each))
    if (gained) return `it would ${verb} ${gained}`
    if (lost) return `it would no longer ${verb} ${lost}`
  }
  return undefined
}
