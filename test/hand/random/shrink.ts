/** Takes from an application all that its difference does not depend on. */
import { type Application, entriesOf, partsOf } from "./model.ts"
import { change, isValid } from "./valid.ts"

const without = <A>(items: ReadonlyArray<A>) => items.map((_, index) => items.toSpliced(index, 1))

/** Each makes the application smaller in one way, and gives a way back. */
const stepsOf = (application: Application): Array<() => () => void> => {
  const step =
    <Target extends object>(target: Target, fields: Partial<Target>) =>
    () =>
      change(target, fields)
  const clearing = <Target extends object>(target: Target, fields: ReadonlyArray<keyof Target>) =>
    fields
      .filter((field) => target[field] !== undefined)
      .map((field) => step(target, { [field]: undefined } as Partial<Target>))
  return [
    ...without(application.stages).map((stages) => step(application, { stages })),
    ...application.stages.flatMap((stage) =>
      without(stage.entries).map((entries) => step(stage, { entries })),
    ),
    ...clearing(application, ["ends", "replaced"]),
    ...entriesOf(application).flatMap((entry) =>
      clearing(entry, ["mock", "listedAt", "hidden", "module", "ambient", "form"]),
    ),
    ...partsOf(application).flatMap((part) => [
      ...without(part.needs).map((needs) => step(part, { needs })),
      ...without(part.seals).map((seals) => step(part, { seals })),
      ...without(part.sets).map((sets) => step(part, { sets })),
      ...clearing(part, ["builds", "extra", "shape", "fails"]),
      ...(part.turns > 0 ? [step(part, { turns: 0 })] : []),
    ]),
  ]
}

/** Shrinks `application` in place, for as long as it `differs`. */
export const shrink = async (application: Application, differs: () => Promise<boolean>): Promise<void> => {
  for (const step of stepsOf(application)) {
    const undo = step()
    if (isValid(application) && (await differs())) return shrink(application, differs)
    undo()
  }
}
