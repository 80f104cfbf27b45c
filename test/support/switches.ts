/** The positive whole number in an environment variable, with which a long run is asked for. */
export const whole = (variable: string, fallback: number) => {
  const text = process.env[variable]
  if (text === undefined) return fallback
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`${variable} must be a positive whole number, not "${text}"`)
  return Number(text)
}
