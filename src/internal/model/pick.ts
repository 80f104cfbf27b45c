/** The one of `names` that `input` spells, whatever its case and the spaces around it. */
export const pickName = (names: ReadonlyArray<string>, input: string): string | undefined => {
  const wanted = input.trim()
  return (
    names.find((name) => name === wanted) ?? names.find((name) => name.toLowerCase() === wanted.toLowerCase())
  )
}

/** `"stage", which is not one of: development, production`. The input is quoted, so it stays one line. */
export const notOneOf = (names: ReadonlyArray<string>, input: string): string =>
  `${JSON.stringify(input)}, which is not one of: ${names.join(", ")}`
