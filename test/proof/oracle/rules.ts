/** The faults of one level of a wiring, and of the levels under it. */
import { isMember, memberOrders } from "../wirings/model.ts"
import { among, isPlain, type Item, keysOf, providedBy, without } from "./items.ts"
import type { Findings } from "./findings.ts"
import type { Level } from "./level.ts"

/** `built` tells whether all of the level is sure to be built when the program runs. */
export const check = (level: Level, built: boolean, environment: string | undefined, found: Findings) => {
  checkProviders(level, built, found)
  for (const item of level.items) {
    if (environment && item.only && item.only !== environment) {
      found.add("environment", [item.id, ...item.source!.provides], true)
    }
    const needs = item.kind === "wrapper" ? [...item.needs, ...item.provides] : item.needs
    for (const key of needs) checkNeed(level, key, built, !isPlain(item), found)
    const gathered = item.kind === "collection" ? Object.keys(memberOrders) : []
    for (const { key, item: inner } of level.shorterLived()) {
      if (gathered.includes(key) || (item.optional.includes(key) && !level.provider(key)))
        found.add("captive", [key], !isPlain(inner) && !level.provider(key))
    }
    for (const { key, item: inner } of level.hidden()) {
      if (gathered.includes(key)) found.add("member in a private part", [key], !isPlain(inner))
    }
    for (const key of gathered) {
      const provider = level.provider(key)
      if (typeof provider === "object" && isPlain(provider))
        found.add("member from a plain layer", [key], false)
    }
    level.under(item).forEach((inner, index) => {
      check(inner, built && index === (item.chosen ?? 0), environment, found)
    })
  }
  for (const key of level.shadows) {
    checkNeed(level, key, built && !level.items.some(isPlain), true, found)
    if (!level.provider(key)) found.add("missing", [key], false)
    if (level.holder!.kind === "lifetime" && !level.around(key))
      found.add("override of nothing", [key], !level.outer!.seesPlain())
  }
  const own = level.items.flatMap((item) => item.provides)
  for (const key of without(level.holder?.promised ?? [], own)) found.add("missing", [key], false)
  checkOrder(level, built, found)
}

const checkProviders = (level: Level, built: boolean, found: Findings) => {
  for (const key of new Set(keysOf(level.listed))) {
    const providers = level.items.filter((item) => providedBy(item).includes(key))
    const defaults = level.listed.filter((item) => item.isDefault && item.provides.includes(key))
    const outer = level.shadows.includes(key) ? undefined : level.around(key)
    const all = outer ? [outer, ...providers] : providers
    const declared = all.filter((each) => each === "outside" || !isPlain(each))
    if (defaults.length > 1) found.add("duplicate", [key], true)
    if (all.length > 1) found.add("duplicate", [key], built || declared.length > 1)
    if (defaults.length > 0 && providers.some(isPlain))
      found.add("default against a plain layer", [key], built)
  }
}

export const checkNeed = (level: Level, key: string, built: boolean, declared: boolean, found: Findings) => {
  if (level.provider(key)) return
  const captive = level.shorterLived().some((inner) => inner.key === key)
  const hidden = level.shadows.includes(key) && !declared
  found.add(captive ? "captive" : "missing", [key], !hidden && (built || (declared && !level.seesPlain())))
}

const checkOrder = (level: Level, built: boolean, found: Findings) => {
  const { items } = level
  const inOrder = (item: Item) => level.buildsInOrder(item)
  const circling = items.filter((item) => level.reach([item]).includes(item))
  if (circling.length > 0) {
    const declared = circling.some((item) => !inOrder(item) && level.reach([item], inOrder).includes(item))
    found.add(
      "cycle",
      circling.flatMap((item) => item.provides),
      declared,
    )
    return
  }
  items.forEach((item, index) => {
    const later = items.slice(index + 1)
    if (inOrder(item)) {
      const late = level
        .reach([item], inOrder)
        .filter((each) => later.includes(each) && (inOrder(each) || level.isUnsure(each)))
      // A collection does not know of a member from a plain layer, so nothing waits for that.
      const seen = late.some((each) => inOrder(each) && !each.provides.some(isMember))
      // A plain layer that finds a service of the level around it cannot tell that a wrapper is still to come.
      const shows = built && isPlain(item) && seen && !item.needs.some((key) => level.around(key))
      if (late.length > 0)
        found.add(
          "order",
          late.flatMap((each) => each.provides),
          shows,
        )
    } else {
      const unsure = level.takes(item, "optional").filter((key) => !level.declares(key))
      const late = later.filter((each) => isPlain(each) && among(each.provides, unsure).length > 0)
      if (late.length > 0) found.add("order", keysOf(late), false)
    }
  })
}
