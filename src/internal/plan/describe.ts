import type { Plan } from "./step.ts"

/** The provider that a service gets. */
export interface Chosen {
  /** The service's key. */
  readonly service: string
  /** The provider's name, if it has one. */
  readonly provider: string | undefined
  /** `"application"`, or the name of the lifetime that it is built in. */
  readonly lifetime: string
  /** False if the roots do not need it, so that it is never built. */
  readonly used: boolean
}

export const chosenIn = (plan: Plan, opened = true): Array<Chosen> => {
  const built = new Set([...plan.order, ...plan.sequence])
  return plan.steps.flatMap((step) => {
    const { node } = step
    const used = opened && built.has(step)
    return [
      ...(node.role === "wrapper" ? [] : step.outputs).map(({ key }) => ({
        service: key,
        provider: node.name,
        lifetime: plan.lifetime,
        used,
      })),
      ...step.children.flatMap((child) => (child.child?.lifetime ? chosenIn(child, used) : [])),
    ]
  })
}
