import { gap } from "./layout.ts"

/**
 * What runs in the page. It is text and not a function, since bundlers and loaders rewrite functions to call
 * helpers that the page would lack. It reads all that it needs from the document, and writes no markup.
 */
export const script: string = `
const $ = (selector, within = document) => within.querySelector(selector)
const all = (selector, within = document) => [...within.querySelectorAll(selector)]
const isOn = (button) => button?.getAttribute("aria-pressed") === "true"
const flip = (button) => button.setAttribute("aria-pressed", !isOn(button))
const search = $("#search")
const gap = ${JSON.stringify(gap)}

const views = all(".view").map((element) => {
  const canvas = $(".canvas", element)
  const read = (button) => {
    const [x, y, width, height] = ["left", "top", "width", "height"].map((side) => parseFloat(button.style[side]))
    return { button, home: { x, y }, x, y, width, height, out: [], in: [] }
  }
  const [templates, frames] = [all("template", element), all(".frame", element)]
  const modules = all(".box.module", element).map((button, index) => {
    const inside = { width: Number(button.dataset.width), height: Number(button.dataset.height) }
    return { ...read(button), name: button.dataset.name, frame: frames[index], inside, members: [] }
  })
  const boxes = all(".box:not(.module)", element).map((button, index) => {
    const box = { ...read(button), details: templates[index], module: modules[button.dataset.module] }
    box.module?.members.push(box)
    return box
  })
  const arrows = all("path", canvas).map((path) => {
    const arrow = { path, home: path.getAttribute("d"), from: boxes[path.dataset.from], to: boxes[path.dataset.to] }
    arrow.from.out.push(arrow)
    arrow.to.in.push(arrow)
    if (arrow.from.module !== arrow.to.module) {
      arrow.from.module?.out.push(arrow)
      arrow.to.module?.in.push(arrow)
    }
    return arrow
  })
  const home = { width: parseFloat(canvas.style.width), height: parseFloat(canvas.style.height) }
  const everything = [...boxes, ...modules]
  const byButton = new Map(everything.map((box) => [box.button, box]))
  const viewport = $(".viewport", element)
  return { element, viewport, canvas, boxes, modules, everything, arrows, byButton, home, size: home }
})
const unfolded = new Set()
let view = views.find((each) => !each.element.hidden)
let selected
let matches = []

const boxAt = (event) => view.byButton.get(event.target.closest(".box"))
const inReadingOrder = (boxes) => boxes.toSorted((a, b) => a.x - b.x || a.y - b.y)
const isShown = (box) => !box.button.hidden
const reveal = (box) => shownFor(box).button.scrollIntoView({ block: "nearest", inline: "nearest" })

// Zoom

const zoom = (scale, x = view.viewport.clientWidth / 2, y = view.viewport.clientHeight / 2) => {
  const { element, viewport, canvas } = view
  if (element.hidden) return
  const next = Math.min(2, Math.max(0.1, scale))
  const ratio = next / (view.scale ?? next)
  const [left, top] = [(viewport.scrollLeft + x) * ratio - x, (viewport.scrollTop + y) * ratio - y]
  canvas.style.zoom = view.scale = next
  viewport.scrollTo(left, top)
}
const fit = (least = 0) => {
  const { viewport, size } = view
  const whole = Math.min((viewport.offsetWidth - 2) / size.width, (viewport.offsetHeight - 2) / size.height)
  zoom(Math.max(least, Math.min(1.15, whole)))
}
// Below this, names cannot be read, so a large graph scrolls instead.
const fitLegibly = () => fit(0.75)

// Placing

const isOpen = (box) => Boolean(box?.members) && unfolded.has(box.name)
const shownFor = (box) => (box.module && !isOpen(box.module) ? box.module : box)
const sizeOf = (box) =>
  isOpen(box) ? { width: Math.max(box.width, box.inside.width), height: box.height + box.inside.height } : box

/** Draws boxes together, each in its column and its order there. Gives the size of all. */
const pack = (boxes) => {
  const place = ({ module, home }) => (module ? [module.home.x, home.x, module.home.y] : [home.x, 0, home.y])
  const order = (a, b) => place(a).reduce((first, at, index) => first || at - place(b)[index], 0) || a.home.y - b.home.y
  const columns = new Map()
  for (const box of boxes.toSorted(order)) {
    const column = place(box).slice(0, 2).join()
    ;(columns.get(column) ?? columns.set(column, []).get(column)).push(box)
  }
  const heightOf = (column) => column.reduce((sum, box) => sum + sizeOf(box).height + gap.row, 2 * gap.margin - gap.row)
  const height = [...columns.values()].reduce((most, column) => Math.max(most, heightOf(column)), 0)
  let x = gap.margin
  for (const column of columns.values()) {
    let y = gap.margin + (height - heightOf(column)) / 2
    for (const box of column) y += sizeOf(Object.assign(box, { x, y })).height + gap.row
    x += column.reduce((most, box) => Math.max(most, sizeOf(box).width), 0) + gap.column
  }
  return { width: x - gap.column + gap.margin, height }
}

const straight = (from, to) => {
  const [x0, y0, x1, y1] = [from.x + from.width, from.y + from.height / 2, to.x, to.y + to.height / 2]
  const turn = Math.max(gap.column, x1 - x0) / 2
  return ["M", x0, y0, "C", x0 + turn, y0, x1 - turn, y1, x1, y1].join(" ")
}

/** Shows only the services in "kept". Without any, shows all, with the modules folded or not. */
const arrange = (kept) => {
  const open = kept ? [] : view.modules.filter(isOpen)
  const isHome = !kept && open.length === 0
  if (isHome && view.size === view.home && view.modules.length === 0) return
  const shown = kept ?? new Set([...view.modules, ...view.boxes.map(shownFor)])
  for (const box of view.everything) Object.assign(box, box.home).button.hidden = !shown.has(box)
  view.size = isHome ? view.home : pack([...shown].filter((box) => kept || !box.module))
  for (const module of view.modules) {
    const { button, frame, x, y, height, members } = module
    button.setAttribute("aria-expanded", isOpen(module))
    frame.hidden = !open.includes(module)
    if (frame.hidden) continue
    const size = sizeOf(module)
    Object.assign(frame.style, { left: x + "px", top: y + "px", width: size.width + "px", height: size.height + "px" })
    for (const box of members) Object.assign(box, { x: x + box.home.x, y: y + height + box.home.y })
  }
  for (const { button, x, y } of shown) Object.assign(button.style, { left: x + "px", top: y + "px" })

  // Of the arrows that a folded module makes into one, one that is lit is drawn.
  const isLit = ({ path }) => path.matches(".need, .dependent")
  const rank = (arrow) => isLit(arrow) * 2 + arrow.path.matches(".direct, .fault")
  const joined = new Map([...shown].map((box) => [box, new Set()]))
  for (const arrow of view.arrows.toSorted((a, b) => rank(b) - rank(a))) {
    const [from, to] = kept ? [arrow.from, arrow.to] : [shownFor(arrow.from), shownFor(arrow.to)]
    const module = !kept && arrow.from.module === arrow.to.module && arrow.from.module
    const isDrawn = kept ? isLit(arrow) : (!module || isOpen(module)) && !joined.get(from).has(to)
    joined.get(from)?.add(to)
    arrow.path.setAttribute("d", !isDrawn ? "" : isHome || module ? arrow.home : straight(from, to))
    arrow.path.style.translate = module ? module.x + "px " + (module.y + module.height) + "px" : ""
  }
  Object.assign(view.canvas.style, { width: view.size.width + "px", height: view.size.height + "px" })
  const state = JSON.stringify([view.size, Boolean(kept)])
  if (state !== view.state) fitLegibly()
  view.state = state
}

// Selection

const reach = (start, side, end) => {
  const reached = new Set(start ? [start] : [])
  for (const box of reached) for (const arrow of box[side]) reached.add(arrow[end])
  return reached
}

/** A module is lit as its services are. */
const lightModules = (...classes) => {
  for (const { button, members } of view.modules) {
    for (const name of classes) button.classList.toggle(name, members.some((box) => box.button.classList.contains(name)))
  }
}

const fold = (names, isFolded) => {
  for (const name of names) unfolded[isFolded ? "delete" : "add"](name)
  select(selected && shownFor(selected) === selected ? selected : undefined)
}

const select = (box) => {
  selected = box
  if (box?.module) unfolded.add(box.module.name)
  $("#unfold")?.setAttribute("aria-pressed", view.modules.length > 0 && view.modules.every(isOpen))
  const [needs, dependents] = [reach(box, "out", "to"), reach(box, "in", "from")]
  view.canvas.classList.toggle("selecting", Boolean(box))
  for (const each of view.boxes) {
    each.button.setAttribute("aria-pressed", each === box)
    each.button.classList.toggle("need", each !== box && needs.has(each))
    each.button.classList.toggle("dependent", each !== box && dependents.has(each))
  }
  for (const { path, from, to } of view.arrows) {
    path.classList.toggle("need", needs.has(from))
    path.classList.toggle("dependent", dependents.has(to))
    path.classList.toggle("direct", from === box || to === box)
  }
  lightModules("need", "dependent")
  $(".overview", view.element).hidden = Boolean(box)
  $(".details", view.element).replaceChildren(box ? box.details.content.cloneNode(true) : "")
  arrange(box && isOn($("#isolate")) ? new Set([...needs, ...dependents]) : undefined)
  enterAt(box ?? (view.entry ? shownFor(view.entry) : inReadingOrder(view.everything.filter(isShown))[0]))
  if (box) reveal(box)
}

// Keyboard: the graph is one tab stop, and the arrow keys move within it.

const enterAt = (box) => {
  if (view.entry) view.entry.button.tabIndex = -1
  if (box) box.button.tabIndex = 0
  view.entry = box
}
const directions = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }
const neighbour = (from, [dx, dy]) => {
  const isInColumn = (box) => box.x < from.x + from.width && from.x < box.x + box.width
  const isAhead = (box) => (dx ? !isInColumn(box) && (box.x - from.x) * dx > 0 : isInColumn(box) && (box.y - from.y) * dy > 0)
  return view.everything
    .filter((box) => isShown(box) && isAhead(box))
    .sort((a, b) => (a.x - b.x) * dx || Math.abs(a.y - from.y) - Math.abs(b.y - from.y))[0]
}
const shortcuts = {
  "/": () => search.select(),
  "+": () => zoom(view.scale * 1.25),
  "=": () => zoom(view.scale * 1.25),
  "-": () => zoom(view.scale / 1.25),
  0: () => fit(),
}
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return
  const box = boxAt(event)
  if (event.key === "Escape") {
    const wasInPanel = event.target.closest("aside")
    search.value = ""
    find()
    select(undefined)
    if (wasInPanel) view.entry?.button.focus()
  } else if (event.target === search) {
    if (event.key !== "Enter" || matches.length === 0) return
    showTimings(false)
    select(matches[(matches.indexOf(selected) + 1) % matches.length])
  } else if (box && directions[event.key]) {
    neighbour(box, directions[event.key])?.button.focus()
  } else if (shortcuts[event.key]) {
    shortcuts[event.key]()
  } else return
  event.preventDefault()
})

// Search

const find = () => {
  const wanted = search.value.trim().toLowerCase()
  const isExact = (box) => box.button.dataset.name.toLowerCase() === wanted
  const isMatch = (box) => wanted !== "" && box.button.dataset.words.toLowerCase().includes(wanted)
  for (const box of view.boxes) box.button.classList.toggle("match", isMatch(box))
  lightModules("match")
  matches = inReadingOrder(view.boxes.filter(isMatch)).sort((a, b) => isExact(b) - isExact(a))
  view.canvas.classList.toggle("searching", wanted !== "")
  $("#found").value = wanted && matches.length + (matches.length === 1 ? " match" : " matches")
}
search.addEventListener("input", () => {
  select(undefined)
  find()
  if (matches[0]) reveal(matches[0])
})

// Pointer

const trace = (box, isOver) => {
  for (const { path } of box ? [...box.in, ...box.out] : []) path.classList.toggle("traced", isOver)
}
for (const { element, viewport, boxes } of views) {
  let dragged = 0
  viewport.addEventListener("pointerdown", () => (dragged = 0))
  viewport.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1 || event.pointerType !== "mouse" || boxAt(event)) return
    dragged += Math.abs(event.movementX) + Math.abs(event.movementY)
    viewport.scrollBy(-event.movementX, -event.movementY)
  })
  viewport.addEventListener("click", (event) => {
    const box = boxAt(event)
    if (box?.members) {
      fold([box.name], isOpen(box))
      reveal(box)
    } else if (box || dragged < 4) select(box === selected ? undefined : box)
  })
  viewport.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return
    event.preventDefault()
    const { left, top } = viewport.getBoundingClientRect()
    zoom(view.scale * Math.exp(-event.deltaY / 400), event.clientX - left, event.clientY - top)
  })
  viewport.addEventListener("pointerover", (event) => trace(boxAt(event), true))
  viewport.addEventListener("pointerout", (event) => trace(boxAt(event), false))
  viewport.addEventListener("focusin", (event) => boxAt(event) && enterAt(boxAt(event)))
  $("aside", element).addEventListener("click", ({ target }) => {
    const box = boxes[target.dataset.go]
    if (!box) return
    select(box)
    box.button.focus()
  })
}

// Header

const showTimings = (isShown) => {
  $("#timings")?.setAttribute("aria-pressed", isShown)
  $("#waterfall")?.toggleAttribute("hidden", !isShown)
  for (const each of views) each.element.hidden = isShown || each !== view
}
const show = (next) => {
  const id = selected?.button.dataset.id
  view = next
  showTimings(false)
  if (!view.scale) fitLegibly()
  find()
  select(view.boxes.find((box) => box.button.dataset.id === id))
}
$(".switch")?.addEventListener("change", ({ target }) => show(views[target.value]))
$("#timings")?.addEventListener("click", () => showTimings(!isOn($("#timings"))))
$("#unfold")?.addEventListener("click", ({ target }) => {
  showTimings(false)
  fold(views.flatMap(({ modules }) => modules.map(({ name }) => name)), isOn(target))
})
$("#isolate").addEventListener("click", ({ target }) => {
  flip(target)
  show(view)
})
$("#in").addEventListener("click", shortcuts["+"])
$("#out").addEventListener("click", shortcuts["-"])
$("#fit").addEventListener("click", shortcuts[0])
$("#theme").addEventListener("click", () => {
  const { style } = document.documentElement
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches
  style.colorScheme = isDark ? "light" : "dark"
})
// A browser may restore the switch on reload.
show(views[$(".switch :checked")?.value] ?? view)
`
