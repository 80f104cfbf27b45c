/** Small tools for unions, tuples and tables. */

/** `A` unless it is `never`, else `B`. The compiler works out both. */
export type Or<A, B> = [A] extends [never] ? B : A

/** Whether `T` has several members. `1 | 2` gives `true`. */
export type IsUnion<T, Whole = T> = T extends unknown ? ([Whole] extends [T] ? false : true) : never

/** `T` if it has several members. `1 | 2` gives `1 | 2`, and `1` gives `never`. */
export type Several<T> = true extends IsUnion<T> ? T : never

/**
 * Whether `T` is `any` or `unknown`. The brackets matter: a type that could not be imported is an `any` that
 * turns every bare condition on it into `any` too.
 */
export type IsWide<T> = [unknown] extends [T] ? true : false

/** Some one member of a union. `1 | 2` gives `1` or `2`, as the compiler likes. */
export type OneOf<T> = (T extends unknown ? (take: () => T) => void : never) extends (
  take: infer Both,
) => void
  ? Both extends () => infer Member
    ? Member
    : never
  : never

/**
 * The members that two unions share. Strings are intersected, which costs no instantiation for each.
 * `1 | 2` and `2 | 3` give `2`.
 */
export type Shared<A, B> = [B] extends [never] ? never : [A | B] extends [string] ? A & B : Extract<A, B>

/**
 * The members of `A` that are not in `B`. It looks at each only if there are some.
 * `1 | 2` and `2 | 3` give `1`.
 */
export type Beyond<A, B> = [A] extends [B] ? never : Exclude<A, B>

/** One field of each member of a union. `{ a: 1 } | { a: 2 }` and `"a"` give `1 | 2`. */
export type Field<T, Name> = [T] extends [unknown] ? T[Name & keyof T] : never

interface Blank {
  readonly [key: string]: never
}

/** Looks keys up, in constant time for each. `{ a: 1, b: 2 }` and `"a" | "z"` give `1`. */
export type Get<Table, Key> = (Table & Blank)[Key & string]

/**
 * All that `From` leads to, going on only from those in `Through`.
 * `{ a: "b", b: "c" }` and `"a"` give `"a" | "b" | "c"`.
 */
export type Reach<Edges, From, Through = string, Left = Fuel> = [Get<Edges, From & Through>] extends [From]
  ? From
  : Left extends `.${infer Less}`
    ? Reach<Edges, From | Get<Edges, From & Through>, Through, Less>
    : Later<Reach<Edges, From, Through>>

/** Turns the edges round. `{ a: "c", b: "c" }` gives `{ c: "a" | "b" }`. */
export type Reversed<Edges, From = keyof Edges> = {
  [Each in From & string as Targets<Edges, Each>]: Each
}

/** The compiler works out an `as` clause for all keys at each use of its table, but keeps the result of a condition. */
type Targets<Edges, From> = [From] extends [unknown] ? Get<Edges, From> & string : never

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

/**
 * One character for each step of a loop. The compiler gives up on a loop at 1,000 steps, so one that runs out
 * goes on as `Later<Loop<…>>`, which starts the count afresh.
 */
export type Fuel = `${Hundred}${Hundred}${Hundred}${Hundred}${Hundred}`
type Hundred = `${Fifty}${Fifty}`
export type Fifty = ".................................................."

/** `T`. While that is generic, the compiler does not look into it, and so does not follow a recursion for ever. */
export type Later<T> = [T] extends [infer Same] ? Same : never
