/** The switches for long runs. `PROOF_SEED=7 PROOF_WIRINGS=1` repeats the one wiring of seed 7. */
import { whole } from "../support/switches.ts"

export const seed = whole("PROOF_SEED", 1)
export const wirings = whole("PROOF_WIRINGS", 500)
/** The compiler is slow, so unless a number is given it checks only the first of them. */
export const compiled = whole("PROOF_WIRINGS", 200)
export const graphs = whole("PROOF_GRAPHS", 2000)

/** For a test whose length depends on the switches. */
export const timeLimit = 3_600_000

/** `PROOF_SHRINK=1` shrinks a failing graph, which takes a minute or more. */
export const shrinks = process.env.PROOF_SHRINK === "1"
