/**
 * Gives a run-time value the type that its public signature computes. Nodes, plans and builds are untyped,
 * because their types are literal keys and tuples that exist for the checker alone. Every public function
 * crosses that border through this one cast. It is a declared function, which a minifier can take out.
 */
export function typed<T>(value: unknown): T {
  return value as T
}
