/** What every part of the benchmark gives to the report. */

/** The figures of one case, by column, in the order taken. Cases take turns, so equal places are close in time. */
export type Samples = Record<string, Array<number>>

export interface Column {
  readonly title: string
  readonly unit: string
}

/** One line of the summary: a case against its peer, in the first column of their group. */
export interface Row<Name extends string = string> {
  readonly work: string
  readonly ours: Name
  readonly peer?: Name
}

export interface Group<Name extends string = string> {
  readonly title: string
  readonly columns: Readonly<Record<string, Column>>
  readonly cases: ReadonlyArray<Name>
  readonly rows: Readonly<Record<string, Row<NoInfer<Name>>>>
  measure(cases: ReadonlyArray<Name>, record: Recorder<Name>, rounds: number): Promise<void>
}

export type Recorder<Name> = (name: Name, figures: Readonly<Record<string, number>>) => void

/** Checks that a group's rows name its own cases. */
export const group = <const Name extends string>(self: Group<Name>): Group => self

export const namesOf = <Name extends string>(cases: Record<Name, unknown>): Array<Name> =>
  Object.keys(cases) as Array<Name>

/** The items, starting further on in each turn, so that none always runs first or after the same neighbour. */
export const inTurn = <A>(items: ReadonlyArray<A>, turn: number): Array<A> => {
  const first = turn % items.length
  const rotated = [...items.slice(first), ...items.slice(0, first)]
  return Math.floor(turn / items.length) % 2 === 0 ? rotated : rotated.toReversed()
}
