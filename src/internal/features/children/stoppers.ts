/**
 * A request may stop its own application, as by `runtime.disposeEffect`. The stop must not wait for that request.
 * Under `Layer.mergeAll` the stop runs in a fork of the request's fiber, so the fiber's identity does not tell.
 */
import { currentMarks } from "../../adapter/marks/effect.ts"
import { typed } from "../../model/cast.ts"
import { none } from "../../model/node.ts"
import type { Build } from "../../runtime/build.ts"
import type { Hooks } from "../../runtime/hooks.ts"

export const stopperHooks = (): Hooks => {
  let stoppers: ReadonlyArray<object> | undefined
  return {
    onRelease: () => {
      stoppers ??= currentMarks()
    },
    stoppers: () => stoppers ?? none,
  }
}

/** The uses from inside which `build`, or a build around it, is being released. */
export const stoppersOf = ({ setup }: Build): ReadonlyArray<object> => {
  const outer = typed<{ readonly owner: { readonly build: Build } } | undefined>(setup.parent)?.owner.build
  return [...(setup.hooks.stoppers?.() ?? none), ...(outer ? stoppersOf(outer) : none)]
}
