/** What a provider's type says beyond its services, errors and needs. Users meet these in hovers only. */

/** Gives way to an ordinary provider of the same service. */
export interface Default {
  readonly default: true
}

/** Wraps its service, where others provide it. */
export interface Wraps {
  readonly wraps: true
}

/** May be listed in the environments `Names` only. */
export interface Only<Names> {
  readonly only: Names
}

/** Uses the service `Id` if there is one. */
export interface Optional<Id> {
  readonly optional: Id
}

/** Uses the `Context.Reference` `Id`, which has its default wherever nothing sets it. */
export interface Reads<Id> {
  readonly reads: Id
}

/** Is built before all else that it does not need. */
export interface Ambient {
  readonly ambient: true
}

/** Is a layer that has not been declared, so only building it tells what it provides. */
export interface Plain {
  readonly plain: true
}

/** Stands for a second value that a lifetime is given under one tag. */
export interface GivenAgain {
  readonly givenAgain: true
}

/** Needs every service whose key starts with `Prefix`. */
export interface Gathers<Prefix> {
  readonly gathers: Prefix
}

/**
 * Builds the child wiring `Entries`: a lifetime if `Lifetime` is a name, a private part if it is `undefined`.
 * The child must provide `Exposes`, may provide `Shadows` although a parent does, and may fail with `E`.
 * `Needs` are the provider's own needs, apart from the child's. `Label` tells its children apart.
 */
export interface Child<Lifetime, Entries, Exposes, Shadows, E, Needs, Label = ""> {
  readonly lifetime: Lifetime
  readonly entries: Entries
  readonly exposes: Exposes
  readonly shadows: Shadows
  readonly error: E
  readonly needs: Needs
  readonly label: Label
}

/** Stands in a wiring for an entry that hides what it provides. */
export interface Unchecked<Reason> {
  readonly unchecked: Reason
}

/** The identifier of a tag that this library makes, such as a qualifier or a collection's member. */
export interface Named<Key, Shape> {
  readonly key: Key
  readonly Service: Shape
}
