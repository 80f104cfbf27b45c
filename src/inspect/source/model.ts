/** What the compiler knows of layers and wirings, as plain data. Nothing here was found by running code. */

export interface Place {
  /** An absolute path. */
  readonly file: string
  /** From 1, as is the column. */
  readonly line: number
  readonly column: number
}

/** A service in a layer's type. Within one project, the same service is the same object. */
export interface SourceService {
  /** The key of its tag, or the text of its type if no declaration shows the key. */
  readonly key: string
  /** The text of its type, such as `Db` or `HttpClient`. */
  readonly name: string
  /** False for what no tag names, such as a route's `Request<"Requires", Db>`. */
  readonly hasTag: boolean
}

/** What a layer changes for the layers that are built on it, though its type provides nothing. */
export type Setting = "config" | "logger" | "tracer" | "clock" | "reference"

interface Written {
  /** Its variable, such as `DbLive` or `Repo.layer`. Without one, the start of its expression. */
  readonly name: string
  readonly isNamed: boolean
  /** Where it is declared. For one of a package, where the project first mentions it. */
  readonly place: Place
}

/** A layer or a provider. One that is reached by several paths is the same object on each. */
export interface SourceLayer extends Written {
  readonly kind: "layer"
  readonly provides: ReadonlyArray<SourceService>
  readonly needs: ReadonlyArray<SourceService>
  /** False if its type has `any` or `unknown` for what it provides or needs. The two lists may then be short. */
  readonly isTyped: boolean
  /** Whether its type is `Provider`. */
  readonly isProvider: boolean
  readonly sets: Setting | undefined
  readonly form: Form
}

/** How a layer is made of others. */
export type Form =
  /** Of none that can be seen: `Layer.effect`, a factory's result, a package's layer. */
  | { readonly kind: "leaf" }
  | { readonly kind: "merge"; readonly parts: ReadonlyArray<SourceLayer> }
  /** `self` is built on `those`. The `dependencies` of an `Effect.Service` are a `provide`. */
  | {
      readonly kind: "provide" | "provideMerge"
      readonly self: SourceLayer
      readonly those: ReadonlyArray<SourceLayer>
    }
  /** The result of the function `by`, such as `Layer.orDie` or `HttpRouter.serve`, which was given `inner`. */
  | { readonly kind: "through"; readonly by: string; readonly inner: ReadonlyArray<SourceLayer> }
  /** `Provider.fromLayer(layer, …)` and `Provider.ambient(layer)`. */
  | { readonly kind: "declared" | "ambient"; readonly layer: SourceLayer }
  /** `Wiring.toLayer(wiring, …)`. */
  | {
      readonly kind: "built"
      readonly wiring: SourceWiring
      readonly roots: ReadonlyArray<SourceService> | undefined
      readonly needs: ReadonlyArray<SourceService>
    }

export interface SourceWiring extends Written {
  readonly kind: "wiring"
  /**
   * The call that makes it, whose arguments are `listed` in their order, with spreads opened.
   * An `opaque` wiring, such as a function's result, lists the entries of its type, which have no variables.
   */
  readonly form: "make" | "override" | "swap" | "module" | "opaque"
  readonly listed: ReadonlyArray<SourceEntry>
  /** The name of a module, and its `exposes` if it has them. */
  readonly module: string | undefined
  readonly exposes: ReadonlyArray<SourceService> | undefined
}

export type SourceEntry = SourceLayer | SourceWiring

export interface SourceEnvironments extends Written {
  readonly kind: "environments"
  readonly wirings: ReadonlyMap<string, SourceEntry>
  /** The services that it leaves to its caller. */
  readonly needs: ReadonlyArray<SourceService>
}

/** What `file#export` can name. */
export type Source = SourceEntry | SourceEnvironments

/** An error of the compiler. */
export interface Problem {
  readonly place: Place
  readonly code: number
  readonly message: string
}
