/** How the checker tells services apart. */
import type { DeclaredKey } from "../adapter/effect.ts"
import type { IsUnion } from "./union.ts"

/** `Id` and nothing else: neither a subtype nor a supertype of it is assignable. */
export interface Exactly<in out Id> {
  readonly exactly: (id: Id) => Id
}

/** `A | B` gives `Exactly<A> | Exactly<B>`. */
export type Exact<Id> = Id extends unknown ? Exactly<Id> : never

/** Whether each of `A` and `B` is assignable to the other. */
export type IsSame<A, B> = Exactly<A> extends Exactly<B> ? true : false

/** Stands for the key of one of this library's tags whose name is known only at run time. */
export interface Vague<Name = unknown> {
  readonly vague: Name
}

/** Whether `Text` is one known string. `"a"` gives `true`; `"a" | "b"`, `` `a${string}` `` and `string` do not. */
export type IsLiteral<Text> = {} extends { [Each in Text & string]: 0 }
  ? false
  : true extends IsUnion<Text>
    ? false
    : true

/**
 * What services are compared by. `Db` gives `"Db"`. A function-style tag has no literal key, so
 * `HttpClient` gives `Exactly<HttpClient>`.
 */
export type KeyOf<Id> = Id extends string
  ? IsLiteral<Id> extends true
    ? Id
    : Exactly<Id>
  : IsLiteral<DeclaredKey<Id>> extends true
    ? DeclaredKey<Id>
    : Keyless<Id>

type Keyless<Id> = Id extends boolean
  ? Exactly<boolean>
  : IsNamed<Id> extends true
    ? Vague<DeclaredKey<Id>>
    : Id extends { readonly of: unknown; readonly qualifier: infer Name; readonly shape: unknown }
      ? IsLiteral<Name> extends true
        ? Exactly<Id>
        : Vague<Name>
      : Exactly<Id>

/** Whether this library made the tag. The identifier of a class-style tag has a further field. */
export type IsNamed<Id> = IsSame<keyof Id, "key" | "Service">

/** The services in `Ids` whose key is not in `Keys`. `Db | Repo` and `"Db"` give `Repo`. */
export type Without<Ids, Keys> = Ids extends unknown ? (KeyOf<Ids> extends Keys ? never : Ids) : never

/** The services in `Ids` whose key is in `Keys`. `Db | Repo` and `"Db"` give `Db`. */
export type Within<Ids, Keys> = [Keys] extends [never]
  ? never
  : Ids extends unknown
    ? KeyOf<Ids> extends Keys
      ? Ids
      : never
    : never

/**
 * The keys of those `Ids` that are not in `Provided`, which may have another tag of the same key. A primitive
 * identifier is its own key, and needs no second look. `Db | Repo` and `Repo` give `"Db"`.
 * The first test is for identical unions, which costs no instantiation for each member.
 */
export type Strangers<Ids, Provided> =
  (<T>() => T extends Ids | Provided ? 1 : 0) extends <T>() => T extends Provided ? 1 : 0
    ? never
    : KeyOfExact<Exclude<Exact<Extract<Ids, object>>, Exact<Provided>>>

/** `Exactly<Db>` gives `"Db"`. */
export type KeyOfExact<T> = T extends Exactly<infer Id> ? KeyOf<Id> : never
