import { cpSync, readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { pathToFileURL } from "node:url"
import { afterAll, expect, test } from "vitest"
import { root } from "../../support/compile.ts"
import { firstExample } from "../../support/samples.ts"
import { manifest, Project } from "../project.ts"

const [repository, project] = [new Project(), new Project()]
afterAll(() => [repository, project].forEach((each) => each.remove()))

/** Commits a copy of the working tree, which may have uncommitted changes or come without its history. */
const commitCopy = async () => {
  const ignored = readFileSync(join(root, ".gitignore"), "utf8").split(/\/?\r?\n/)
  for (const name of readdirSync(root)) {
    if (name !== ".git" && !ignored.includes(name))
      cpSync(join(root, name), join(repository.path, name), { recursive: true })
  }
  const settings = ["user.name=test", "user.email=test@example.invalid", "commit.gpgsign=false"]
  for (const command of [["init"], ["add", "."], ["commit", "--message=Copy"]])
    await repository.run("git", [...settings.flatMap((each) => ["-c", each]), ...command])
}

test(
  "the repository installs from a git URL, and runs the README's first example",
  { timeout: 600_000 },
  async () => {
    await commitCopy()
    await project.install(
      `git+${pathToFileURL(repository.path).href}`,
      `effect@${manifest.devDependencies.effect}`,
    )
    project.write("readme.ts", firstExample())
    await project.compile(["readme.ts"])
    expect(await project.run(process.execPath, ["out/readme.js"])).toBe("Hello, Ada\n")
  },
)
