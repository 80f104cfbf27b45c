/** Runs a scene by hand and with wirings, and says where the two differ. */
import { differing } from "../compare.ts"
import { joinByHand } from "./hand/application.ts"
import { joinSiblingsByHand } from "./hand/siblings.ts"
import { mayStayOpen } from "./leeway.ts"
import type { Scene } from "./model.ts"
import { type Join, perform } from "./perform.ts"
import type { Look } from "./recorder.ts"
import { joinWithWirings } from "./wired.ts"

const listOf = (items: Iterable<string>) => [...items].join(" ") || "nothing"

export const handWiringOf: Join = (scene, recorder) =>
  scene.kind === "siblings" ? joinSiblingsByHand(scene, recorder) : joinByHand(scene, recorder)

export const compare = async (scene: Scene, join: Join = joinWithWirings): Promise<Array<string>> => {
  const hand = await perform(scene, handWiringOf)
  const wired = await perform(scene, join)
  const leeway = scene.kind === "siblings" ? mayStayOpen(scene) : new Set()
  // Once no sibling has a service, nothing may stay open.
  const openIn = ({ open, services }: Look) =>
    open.filter((name) => services.length === 0 || !leeway.has(name))

  const pairs = hand.looks
    .slice(0, wired.looks.length)
    .map((look, index) => [look, wired.looks[index]!] as const)
  return [
    ...differing("the remarks", listOf([...hand.remarks].toSorted()), listOf([...wired.remarks].toSorted())),
    ...pairs.flatMap(([one, other]) =>
      differing(`the services ${one.moment}`, listOf(one.services), listOf(other.services)),
    ),
    ...differing("the builds", listOf(hand.builds()), listOf(wired.builds())),
    ...pairs.flatMap(([one, other]) =>
      differing(`what is open ${one.moment}`, listOf(openIn(one)), listOf(openIn(other))),
    ),
  ]
}
