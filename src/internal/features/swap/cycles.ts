/**
 * Finds a mock that is built on a larger layer, which seals the real one and which the application uses too.
 * That layer would need the mock for the application, and the real layer for the mock. It is built only once,
 * so the start would hang, or the application would get the real layer.
 */
import type { Swap } from "../../model/swaps.ts"

export class Cycles {
  #swaps: ReadonlyArray<Swap>
  /** By layer, the layers that have it as one of their parts. */
  readonly #containers = new Map<unknown, Set<unknown>>()
  /** By swap, the layers that were asked for inside its mock. */
  readonly #inside = new Map<Swap, Set<unknown>>()
  /** By swap, the layers that were asked for outside its mock. */
  readonly #outside = new Map<Swap, Set<unknown>>()

  constructor(swaps: ReadonlyArray<Swap>) {
    this.#swaps = swaps
  }

  /** Notes that `layer` is a part of `container`. */
  addPart(container: unknown, layer: unknown): void {
    if (container && this.#swaps.length > 0) addTo(this.#containers, layer, container)
  }

  /** Notes that the one instance of `layer` is used at a place where the swaps `inForce` apply. */
  addUse(layer: unknown, inForce: ReadonlyArray<Swap>): void {
    for (const swap of this.#swaps) addTo(inForce.includes(swap) ? this.#outside : this.#inside, swap, layer)
  }

  hasCycle(): boolean {
    return this.#swaps.some((swap) => {
      const inside = this.#inside.get(swap)
      const outside = this.#outside.get(swap)
      if (!inside || !outside) return false
      return this.#allContainers(swap.real).some((layer) => inside.has(layer) && outside.has(layer))
    })
  }

  /** Stops taking notes. An application may go on to make layers without end, and they must not be kept. */
  close(): void {
    this.#swaps = []
    for (const table of [this.#containers, this.#inside, this.#outside]) table.clear()
  }

  #allContainers(layer: unknown): Array<unknown> {
    const found = new Set([layer])
    for (const each of found) for (const container of this.#containers.get(each) ?? []) found.add(container)
    found.delete(layer)
    return [...found]
  }
}

const addTo = <Key>(table: Map<Key, Set<unknown>>, key: Key, value: unknown): void => {
  const values = table.get(key) ?? new Set()
  table.set(key, values.add(value))
}
