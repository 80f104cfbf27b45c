/** Takes from a scene all that its difference does not depend on. */
import { clearing, type Reduction, shortening, shrink } from "../shrink.ts"
import { compare } from "./compare.ts"
import { generate } from "./generate.ts"
import { allEntriesOf, allSpecsOf, privatePartsOf, type Scene, stepsIn, type Kind } from "./model.ts"
import type { Join } from "./perform.ts"
import { print } from "./print.ts"
import { isValid } from "./valid.ts"

export const reductionsOf = (scene: Scene): Array<Reduction> => [
  ...shortening(scene, ["turns", "steps", "applications"]),
  ...stepsIn(scene).flatMap((step) => shortening(step, ["inside"])),
  ...scene.applications.flatMap((application) => [
    ...shortening(application, ["lifetimes", "items", "roots"]),
    ...clearing(application, ["roots"]),
    ...privatePartsOf(application).flatMap((part) => shortening(part, ["entries"])),
    ...application.lifetimes.flatMap((lifetime) => [
      ...shortening(lifetime, ["entries", "given"]),
      ...clearing(lifetime, ["gathers"]),
    ]),
  ]),
  ...scene.applications
    .flatMap(allEntriesOf)
    .flatMap((entry) => [
      ...shortening(entry, ["wrappers"]),
      ...entry.wrappers.flatMap((wrapper) => shortening(wrapper, ["needs"])),
      ...clearing(entry, ["mock", "wrappersAt", "form"]),
    ]),
  ...allSpecsOf(scene).flatMap((spec) => [
    ...shortening(spec, ["needs", "seals"]),
    ...clearing(spec, ["looksUp", "yields", "sealedAsDeclared"]),
  ]),
]

/** The smallest form of a seed's scene that still differs, and its first differences, as text. */
export const smallest = async (kind: Kind, seed: number, join?: Join) => {
  const scene = generate(kind, seed)
  await shrink(
    () => reductionsOf(scene),
    async () => isValid(scene) && (await compare(scene, join)).length > 0,
  )
  return [`seed ${seed}`, print(scene), ...(await compare(scene, join)).slice(0, 4)].join("\n")
}
