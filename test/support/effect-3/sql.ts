/** `effect/sql` and `effect/reactivity`, for Effect 3. */
export * as Reactivity from "@effect/experimental/Reactivity"
export * as SqlClient from "@effect/sql/SqlClient"
export * as Statement from "@effect/sql/Statement"
