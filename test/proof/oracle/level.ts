/** Which provider a need gets, and what waits for what. */
import { isMember, memberOrders, valueOf } from "../wirings/model.ts"
import { isPlain, type Item, keysOf, providedBy, without } from "./items.ts"

/** The application, a lifetime or a candidate of a choice. */
export class Level {
  readonly listed: Array<Item>
  /** `listed`, without the defaults that give way. */
  readonly items: Array<Item>
  readonly outer: Level | undefined
  readonly holder: Item | undefined
  /** What it must provide itself, and does not see of the levels around it. */
  readonly shadows: Array<string>
  readonly outside: Array<string>
  private readonly inner = new Map<Item, Array<Level>>()

  constructor(listed: Array<Item>, outside: Array<string>, outer?: Level, holder?: Item) {
    const ordinary = keysOf(listed.filter((item) => !item.isDefault))
    this.listed = listed
    this.items = listed
      .map((item) => ({ ...item, provides: without(item.provides, item.isDefault ? ordinary : []) }))
      .filter((item) => !item.isDefault || item.provides.length > 0)
    this.outside = outside
    this.outer = outer
    this.holder = holder
    this.shadows = (holder?.kind === "choice" ? holder.provides : holder?.shadows) ?? []
    for (const item of this.items) {
      this.inner.set(
        item,
        item.lists.map((list) => new Level(list, outside, this, item)),
      )
    }
  }

  under(item: Item) {
    return this.inner.get(item)!
  }

  /** The provider of `key` that this level sees, be it its own or one further out. */
  provider(key: string): Item | "outside" | undefined {
    const own = this.items.find((item) => providedBy(item).includes(key))
    return own ?? (this.shadows.includes(key) ? undefined : this.around(key))
  }

  around(key: string): Item | "outside" | undefined {
    return this.outer ? this.outer.provider(key) : this.outside.includes(key) ? "outside" : undefined
  }

  /** Whether `key` is known to be there without building a plain layer. */
  declares(key: string): boolean {
    const chain = this.chain(key)
    if (chain.length > 0) return chain.some((item) => !isPlain(item))
    return !this.shadows.includes(key) && (this.outer?.declares(key) ?? this.outside.includes(key))
  }

  /** This level's provider of `key`, and then its wrappers from the innermost out. */
  chain(key: string) {
    const all = this.items.filter((item) => item.provides.includes(key))
    return [
      ...all.filter((item) => item.kind !== "wrapper"),
      ...all.filter((item) => item.kind === "wrapper"),
    ]
  }

  /** Its services with their providers, but for those that it shadows. */
  unshadowed() {
    return this.items.flatMap((item) => without(providedBy(item), this.shadows).map((key) => ({ key, item })))
  }

  /** The providers in the lifetimes that open under this level, however deep. */
  shorterLived(): Array<{ key: string; item: Item }> {
    return this.items
      .flatMap((item) => (item.kind === "lifetime" ? this.under(item) : []))
      .flatMap((level) => [...level.unshadowed(), ...level.shorterLived()])
  }

  /** The services that the candidates of choices keep to themselves, however deep. */
  hidden(): Array<{ key: string; item: Item }> {
    return this.items.flatMap((item) =>
      this.under(item).flatMap((level) => [
        ...(item.kind === "choice" ? level.unshadowed() : []),
        ...level.hidden(),
      ]),
    )
  }

  members(): Array<string> {
    return [...(this.outer?.members() ?? []), ...keysOf(this.items).filter(isMember)]
  }

  /** What `item` and its children take from this level or from further out. */
  takes(item: Item, how: "needs" | "optional"): Array<string> {
    const implied = item.kind === "wrapper" ? item.provides : item.kind === "collection" ? this.members() : []
    return [
      ...item[how],
      ...(how === "needs" ? implied : []),
      ...this.under(item).flatMap((level) =>
        without(
          level.items.flatMap((each) => level.takes(each, how)),
          [...keysOf(level.items), ...level.shadows],
        ),
      ),
    ]
  }

  /** The items of this level that must be built before `item`. */
  before(item: Item) {
    return [...this.takes(item, "needs"), ...this.takes(item, "optional")].flatMap((key) => {
      const chain = this.chain(key)
      return item.kind === "wrapper" && chain.includes(item) ? chain.slice(0, chain.indexOf(item)) : chain
    })
  }

  /** All that `items` wait for, directly or not. The search does not go on past an item that `stopsAt`. */
  reach(items: Array<Item>, stopsAt: (item: Item) => boolean = () => false) {
    const found = new Set(items.flatMap((item) => this.before(item)))
    for (const item of found) if (!stopsAt(item)) for (const next of this.before(item)) found.add(next)
    return [...found]
  }

  buildsInOrder(item: Item): boolean {
    return (
      isPlain(item) || this.under(item).some((level) => level.items.some((each) => level.buildsInOrder(each)))
    )
  }

  /** Whether it has an optional need that a plain layer may meet, and so waits for those listed before it. */
  isUnsure(item: Item) {
    return this.items.some(isPlain) && this.takes(item, "optional").some((key) => !this.declares(key))
  }

  seesPlain(): boolean {
    return this.items.some(isPlain) || (this.outer?.seesPlain() ?? false)
  }

  /** The text of the service `key`. With `wrapper`, the one that this wrapper is handed. */
  value(key: string, wrapper?: Item): string {
    const chain = this.chain(key)
    const item = chain[(wrapper ? chain.indexOf(wrapper) : chain.length) - 1]
    if (!item)
      return this.outer?.value(key) ?? (this.outside.includes(key) ? valueOf("outside", key) : "none")
    if (item.kind === "lifetime") return "opener"
    if (item.kind === "choice") return this.under(item)[item.chosen!]!.value(key)
    if (item.kind !== "collection") return valueOf(item.id, key)
    const members = this.members().toSorted((a, b) => memberOrders[a]! - memberOrders[b]!)
    return `[${members.map((member) => this.value(member))}]`
  }
}
