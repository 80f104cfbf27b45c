/** Takes from a random case all that its difference does not depend on. */
import { type Application, entriesOf, partsOf } from "./model.ts"
import { change } from "./valid.ts"

/** Makes a case smaller in one way, and gives a way back. */
export type Reduction = () => () => void

const setting =
  <Target extends object>(target: Target, field: keyof Target, value: unknown): Reduction =>
  () =>
    change(target, { [field]: value } as Partial<Target>)

/** Each takes away one of the optional `fields`. */
export const clearing = <Target extends object>(target: Target, fields: ReadonlyArray<keyof Target>) =>
  fields.filter((field) => target[field] !== undefined).map((field) => setting(target, field, undefined))

/** Each takes one item from one of the lists in `fields`. */
export const shortening = <Target extends object>(target: Target, fields: ReadonlyArray<keyof Target>) =>
  fields.flatMap((field) => {
    const items = (target[field] ?? []) as ReadonlyArray<unknown>
    return items.map((_, index) => setting(target, field, items.toSpliced(index, 1)))
  })

export const reductionsOf = (application: Application): Array<Reduction> => [
  ...shortening(application, ["stages"]),
  ...application.stages.flatMap((stage) => shortening(stage, ["entries"])),
  ...clearing(application, ["ends", "replaced"]),
  ...entriesOf(application).flatMap((entry) =>
    clearing(entry, ["mock", "listedAt", "hidden", "module", "ambient", "form"]),
  ),
  ...partsOf(application).flatMap((part) => [
    ...shortening(part, ["needs", "seals", "sets"]),
    ...clearing(part, ["builds", "extra", "shape", "fails"]),
    ...(part.turns > 0 ? [setting(part, "turns", 0)] : []),
  ]),
]

/** Shrinks a case in place, for as long as one of its `reductions` leaves a valid case that differs. */
export const shrink = async (
  reductions: () => ReadonlyArray<Reduction>,
  stillDiffers: () => Promise<boolean>,
): Promise<void> => {
  for (const reduce of reductions()) {
    const undo = reduce()
    if (await stillDiffers()) return shrink(reductions, stillDiffers)
    undo()
  }
}
