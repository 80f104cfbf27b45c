/**
 * Modules that report compile errors are exported as constants with a short type name. The compiler prints
 * that name before each sentence, and for a namespace it would print the file's whole path.
 */
import * as ChoiceExports from "./Choice.ts"
import * as EnvironmentExports from "./Environment.ts"
import * as ProviderExports from "./Provider.ts"
import * as QualifierExports from "./Qualifier.ts"
import * as ReloadableExports from "./Reloadable.ts"
import * as WiringExports from "./Wiring.ts"
import * as WrapperExports from "./Wrapper.ts"

export * as Collection from "./Collection.ts"
export * as Events from "./Events.ts"
export * as Keyed from "./Keyed.ts"
export * as Lazy from "./Lazy.ts"
export * as Lifetime from "./Lifetime.ts"
export * as Module from "./Module.ts"
export * as Plugin from "./Plugin.ts"

type Same<T> = T

/** The type of `Provider`. */
export interface ProviderModule extends Same<typeof ProviderExports> {}
/** Providers: layers that declare what they provide and need. */
export const Provider: ProviderModule = ProviderExports
export declare namespace Provider {
  type Provider<Provides, E = never, Needs = never, Name = string, Traits = never> = ProviderExports.Provider<
    Provides,
    E,
    Needs,
    Name,
    Traits
  >
  type Tag<Id = unknown, Shape = unknown> = ProviderExports.Tag<Id, Shape>
  type Need<Id = unknown, Shape = unknown> = ProviderExports.Need<Id, Shape>
  type Needs = ProviderExports.Needs
  type Services<Declared extends Needs> = ProviderExports.Services<Declared>
}

/** The type of `Wiring`. */
export interface WiringModule extends Same<typeof WiringExports> {}
/** Wirings: lists of providers that are checked at compile time and become one layer. */
export const Wiring: WiringModule = WiringExports
export declare namespace Wiring {
  type Wiring<Entries> = WiringExports.Wiring<Entries>
  type Any = WiringExports.Any
  type Entry = WiringExports.Entry
  type Chosen = WiringExports.Chosen
  type Fault = WiringExports.Fault
  type WiringError = WiringExports.WiringError
  type Deadlines = WiringExports.Deadlines
  type SwapOptions = WiringExports.SwapOptions
  type StartTimeout = WiringExports.StartTimeout
}

/** The type of `Environment`. */
export interface EnvironmentModule extends Same<typeof EnvironmentExports> {}
/** Environments: named layers or wirings that are all checked in one compile, of which one runs. */
export const Environment: EnvironmentModule = EnvironmentExports
export declare namespace Environment {
  type Environments<
    Wirings = Readonly<Record<string, WiringExports.Any>>,
    Needs = never,
  > = EnvironmentExports.Environments<Wirings, Needs>
  type Current = EnvironmentExports.Current
  type Selection<Name> = EnvironmentExports.Selection<Name>
  type UnknownEnvironment = EnvironmentExports.UnknownEnvironment
}

/** The type of `Choice`. */
export interface ChoiceModule extends Same<typeof ChoiceExports> {}
/** A choice among providers, made at start. */
export const Choice: ChoiceModule = ChoiceExports
export declare namespace Choice {
  type UnknownChoice = ChoiceExports.UnknownChoice
}

/** The type of `Qualifier`. */
export interface QualifierModule extends Same<typeof QualifierExports> {}
/** Qualifiers: distinct tags for several services of one shape. */
export const Qualifier: QualifierModule = QualifierExports
export declare namespace Qualifier {
  type Qualified<Id, Name extends string, Shape> = QualifierExports.Qualified<Id, Name, Shape>
}

/** The type of `Reloadable`. */
export interface ReloadableModule extends Same<typeof ReloadableExports> {}
/** Parts of an application that are rebuilt while it runs. */
export const Reloadable: ReloadableModule = ReloadableExports
export declare namespace Reloadable {
  type Control<Provides, E> = ReloadableExports.Control<Provides, E>
}

/** The type of `Wrapper`. */
export interface WrapperModule extends Same<typeof WrapperExports> {}
/** Wrappers: behaviour added around a service. */
export const Wrapper: WrapperModule = WrapperExports
export declare namespace Wrapper {
  type Call<Shape> = WrapperExports.Call<Shape>
  type Intercepted<Shape, E, R> = WrapperExports.Intercepted<Shape, E, R>
}
