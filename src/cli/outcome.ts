/** What a command has to say. */
export interface Outcome {
  /** For stdout. */
  readonly text: string
  /** For stderr. */
  readonly notes?: string | undefined
  readonly hasFailed?: boolean | undefined
}
