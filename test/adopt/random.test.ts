/** `ADOPT_APPLICATIONS=500` makes a long run, and `ADOPT_SEED=7 ADOPT_APPLICATIONS=1` repeats seed 7. */
import { afterAll, beforeAll, describe, expect, it } from "vitest"
import { adoptIn } from "../../src/cli/commands/adopt/adopt.ts"
import { save } from "../../src/cli/edit/edits.ts"
import { openProject, type Project } from "../../src/cli/source/index.ts"
import { probe } from "./probe.ts"
import { type Application, generate } from "./random/generate.ts"
import { versions, Workspace } from "./workspace.ts"

const [first, count] = [Number(process.env.ADOPT_SEED ?? 1), Number(process.env.ADOPT_APPLICATIONS ?? 8)]
const seeds = Array.from({ length: count }, (_, at) => first + at)

type Run = (slow: string) => Promise<ReadonlyArray<string>>

const starts = (events: ReadonlyArray<string>) => events.filter((event) => event.startsWith("start "))
const nameOf = (event: string) => /^\w+ (\w+)/.exec(event)![1]!

/** What each layer and the program saw, who waited for each task, and who was stopped after one of its needs. */
const observe = async (run: Run, { tasks }: Application) => {
  const events = await run("")
  const waits: Array<string> = []
  for (const task of tasks) {
    const slow = await run(task)
    const end = slow.indexOf(`ready ${task}`)
    const early = starts(slow.slice(0, end)).map(nameOf)
    const late = end < 0 ? [] : starts(slow.slice(end)).map(nameOf)
    waits.push(...late.filter((name) => !early.includes(name)).map((name) => `${name} waits for ${task}`))
  }
  const isOnce = (name: string) => events.filter((event) => event === `stop ${name}`).length === 1
  const outlived = starts(events).flatMap((event) => {
    const name = nameOf(event)
    const needs = [...event.matchAll(/(?<!"value":)"(p\d+)"/g)].map((match) => match[1]!)
    return needs
      .filter(
        (need) =>
          isOnce(need) && isOnce(name) && events.indexOf(`stop ${need}`) < events.indexOf(`stop ${name}`),
      )
      .map((need) => `${name} outlives ${need}`)
  })
  return {
    seen: starts(events).sort(),
    stopped: events.filter((each) => each.startsWith("stop")).sort(),
    waits,
    outlived,
  }
}

describe.each(versions)("random applications on Effect %i", (effect) => {
  const applications = new Map(seeds.map((seed) => [seed, generate(effect, seed)]))
  const files = [...applications].flatMap(([seed, application]) =>
    Object.entries(application.files).map(([file, text]) => [`${seed}/${file}`, text]),
  )
  const workspace = new Workspace(
    effect,
    { "probe.ts": probe(effect), ...Object.fromEntries(files) },
    { noUnusedLocals: false },
  )
  const totals = { adopted: 0, listed: 0 }
  let project: Project
  beforeAll(async () => {
    project = await openProject(workspace.path("probe.ts"))
  })
  afterAll(() => {
    project.close()
    workspace.remove()
  })

  it.each(seeds)("seed %i behaves as before, and adopting it twice changes nothing", async (seed) => {
    const [application, file] = [applications.get(seed)!, workspace.path(`${seed}/main.ts`)]
    const observed = async () => observe((await workspace.load(`${seed}/run.ts`)).run, application)
    const before = await observed()
    let outcome
    try {
      outcome = adoptIn(project, file, "AppLive", seed % 4 === 0)
    } catch (error) {
      const listing = `${application.files["layers.ts"]}\n${application.files["main.ts"]}`
      expect(String(error), listing).toContain("it would have to stay whole")
      return
    }
    save(outcome.changes)
    const { after: text } = outcome.changes[0]!
    const story = [application.files["layers.ts"], application.files["main.ts"], text, outcome.report].join(
      "\n",
    )
    const after = await observed()
    expect(after.seen, story).toEqual(before.seen)
    expect(after.stopped, story).toEqual(before.stopped)
    expect(
      before.waits.filter((wait) => !after.waits.includes(wait)),
      story,
    ).toEqual([])
    expect(
      after.outlived.filter((each) => !before.outlived.includes(each)),
      story,
    ).toEqual([])
    expect(adoptIn(project.withTexts(new Map([[file, text]])), file, "AppLive", false).changes).toEqual([])
    totals.adopted++
    totals.listed += Number(/lists (\d+)/.exec(outcome.report)![1])
  })

  it.skipIf(count < 8)("takes most of them apart", () => {
    expect(totals.adopted).toBeGreaterThan(0.7 * count)
    expect(totals.listed).toBeGreaterThan(4 * totals.adopted)
  })
})
