/** The switches for long runs. `PROOF_SEED=7 PROOF_WIRINGS=1` repeats the one wiring of seed 7. */
const whole = (variable: string, fallback: number) => {
  const text = process.env[variable]
  if (text === undefined) return fallback
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`${variable} must be a positive whole number, not "${text}"`)
  return Number(text)
}

export const seed = whole("PROOF_SEED", 1)
export const wirings = whole("PROOF_WIRINGS", 500)
export const graphs = whole("PROOF_GRAPHS", 2000)

/** For a test whose length depends on the switches. */
export const timeLimit = 3_600_000
