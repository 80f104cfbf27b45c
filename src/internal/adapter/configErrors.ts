/** An application may give its own errors the tag of Effect's, so that one start reports them all. */
export const isConfigError = (error: unknown): boolean => Object(error)._tag === "ConfigError"

/** An error with the class and the fields of the first of `errors`, and the messages of all. */
export const joinErrors = <E extends { readonly message: string }>(errors: ReadonlyArray<E>): E => {
  const message = errors.map((error) => error.message).join("\n")
  // Own and enumerable, since that is all that Node prints of a rejection which is no `Error`.
  return Object.create(errors[0]!, {
    message: { value: message, enumerable: true },
    errors: { value: errors, enumerable: true },
    stack: { value: `ConfigError: ${message}` },
    toString: { value: () => `ConfigError(${message})` },
  })
}
