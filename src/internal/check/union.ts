/** Small tools for unions and tuples, none of which recurses on their size. */

/** `A` unless it is `never`, else `B`. */
export type Or<A, B> = [A] extends [never] ? B : A

/** Whether `T` has several members. `1 | 2` gives `true`. */
export type IsUnion<T, Whole = T> = T extends unknown ? ([Whole] extends [T] ? false : true) : never

/** Some one member of a union. */
export type OneOf<T> = (T extends unknown ? (take: () => T) => void : never) extends (
  take: infer Both,
) => void
  ? Both extends () => infer Member
    ? Member
    : never
  : never

/** Joins up to 10,000 tuples in order. `[[a], [], [b, c]]` gives `[a, b, c]`. It walks the indexes by digit. */
export type Concat<Parts> = Block<Parts, keyof Parts, "", "0000">

/** The parts whose index is `Prefix` followed by as many digits as `Zeros` has. */
type Block<Parts, All extends keyof Parts, Prefix extends string, Zeros extends string> = (
  Prefix extends "" ? "0" : `${Prefix}${Zeros}`
) extends infer First extends All
  ? Zeros extends `0${infer Rest}`
    ? [
        ...Block<Parts, All, Prefix extends "" ? "" : `${Prefix}0`, Rest>,
        ...Block<Parts, All, `${Prefix}1`, Rest>,
        ...Block<Parts, All, `${Prefix}2`, Rest>,
        ...Block<Parts, All, `${Prefix}3`, Rest>,
        ...Block<Parts, All, `${Prefix}4`, Rest>,
        ...Block<Parts, All, `${Prefix}5`, Rest>,
        ...Block<Parts, All, `${Prefix}6`, Rest>,
        ...Block<Parts, All, `${Prefix}7`, Rest>,
        ...Block<Parts, All, `${Prefix}8`, Rest>,
        ...Block<Parts, All, `${Prefix}9`, Rest>,
      ]
    : Tuple<Parts[First]>
  : []

/** `T`, in a form that may be spread. */
export type Tuple<T> = T extends ReadonlyArray<unknown> ? T : []
