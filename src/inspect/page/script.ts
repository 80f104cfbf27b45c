import { gap } from "../layout.ts"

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
  const templates = all("template", element)
  const boxes = all(".box", element).map((button, index) => {
    const [x, y, width, height] = ["left", "top", "width", "height"].map((side) => parseFloat(button.style[side]))
    return { button, details: templates[index], home: { x, y }, x, y, width, height, out: [], in: [] }
  })
  const arrows = all("path", canvas).map((path) => {
    const arrow = { path, home: path.getAttribute("d"), from: boxes[path.dataset.from], to: boxes[path.dataset.to] }
    arrow.from.out.push(arrow)
    arrow.to.in.push(arrow)
    return arrow
  })
  const home = { width: parseFloat(canvas.style.width), height: parseFloat(canvas.style.height) }
  const byButton = new Map(boxes.map((box) => [box.button, box]))
  return { element, viewport: $(".viewport", element), canvas, boxes, arrows, byButton, home, size: home }
})
let view = views.find((each) => !each.element.hidden)
let selected
let matches = []

const boxAt = (event) => view.byButton.get(event.target.closest(".box"))
const inReadingOrder = (boxes) => boxes.toSorted((a, b) => a.x - b.x || a.y - b.y)
const reveal = (box) => box.button.scrollIntoView({ block: "nearest", inline: "nearest" })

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

// Selection

const reach = (start, side, end) => {
  const reached = new Set(start ? [start] : [])
  for (const box of reached) for (const arrow of box[side]) reached.add(arrow[end])
  return reached
}

/** Shows only the boxes in "kept", drawn together in their columns. Without any, puts all back. */
const arrange = (kept) => {
  if (!kept && view.size === view.home) return
  for (const box of view.boxes) Object.assign(box, box.home).button.hidden = Boolean(kept) && !kept.has(box)
  view.size = view.home
  if (kept) {
    const columns = new Map()
    for (const box of inReadingOrder([...kept])) (columns.get(box.x) ?? columns.set(box.x, []).get(box.x)).push(box)
    const heightOf = (boxes) => boxes.reduce((sum, box) => sum + box.height + gap.row, 2 * gap.margin - gap.row)
    const height = [...columns.values()].reduce((most, boxes) => Math.max(most, heightOf(boxes)), 0)
    let x = gap.margin
    for (const boxes of columns.values()) {
      let y = gap.margin + (height - heightOf(boxes)) / 2
      for (const box of boxes) y += Object.assign(box, { x, y }).height + gap.row
      x += boxes[0].width + gap.column
    }
    view.size = { width: x - gap.column + gap.margin, height }
  }
  for (const { button, x, y } of view.boxes) Object.assign(button.style, { left: x + "px", top: y + "px" })
  for (const { path, home, from, to } of view.arrows) {
    const [x0, y0, x1, y1] = [from.x + from.width, from.y + from.height / 2, to.x, to.y + to.height / 2]
    const straight = ["M", x0, y0, "C", (x0 + x1) / 2, y0, (x0 + x1) / 2, y1, x1, y1].join(" ")
    path.setAttribute("d", !kept ? home : path.matches(".need, .dependent") ? straight : "")
  }
  Object.assign(view.canvas.style, { width: view.size.width + "px", height: view.size.height + "px" })
  fitLegibly()
}

const select = (box) => {
  selected = box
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
  $(".overview", view.element).hidden = Boolean(box)
  $(".details", view.element).replaceChildren(box ? box.details.content.cloneNode(true) : "")
  arrange(box && isOn($("#isolate")) ? new Set([...needs, ...dependents]) : undefined)
  enterAt(box ?? view.entry ?? inReadingOrder(view.boxes)[0])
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
  const isAhead = (box) => (dx ? (box.x - from.x) * dx > 0 : box.x === from.x && (box.y - from.y) * dy > 0)
  return view.boxes
    .filter((box) => !box.button.hidden && isAhead(box))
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
    if (box || dragged < 4) select(box === selected ? undefined : box)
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
