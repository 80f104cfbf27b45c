/** The page's style sheet. Each colour is given for light and for dark. */
export const style: string = `
:root {
  color-scheme: light dark;
  --page: light-dark(#f6f7f9, #0f1218);
  --surface: light-dark(#ffffff, #1a1f29);
  --text: light-dark(#1b2230, #e6eaf2);
  --quiet: light-dark(#586274, #9ca7ba);
  --border: light-dark(#d3d8e1, #343d4e);
  --line: light-dark(#8994a7, #66738b);
  --need: light-dark(#1662d4, #6cadff);
  --dependent: light-dark(#b4530a, #f5a95b);
  --fault: light-dark(#cf222e, #ff7b72);
  --varies: light-dark(#8a3fd6, #c79bff);
  --match: light-dark(#fff1a8, #574a10);
  --tint: var(--quiet);
  font: 14px/1.45 -apple-system, BlinkMacSystemFont, "Segoe UI", Roboto, Arial, "Liberation Sans", sans-serif;
}
.tint1 { --tint: light-dark(#0b7a63, #4fd1b0) }
.tint2 { --tint: light-dark(#b02a78, #f58bc6) }
.tint3 { --tint: light-dark(#5c7100, #b9d252) }
.tint0 { --tint: light-dark(#0a7190, #5ccbe8) }

* { box-sizing: border-box }
[hidden] { display: none !important }
:focus-visible { outline: 2px solid var(--need); outline-offset: 2px }
body { margin: 0; height: 100vh; display: flex; flex-direction: column; background: var(--page); color: var(--text) }
button, input { font: inherit; color: inherit }
button, label { cursor: pointer }
small { color: var(--quiet); font-size: 12px; font-weight: 400 }
h2 { margin: 0; font-size: 17px }
h3 { margin: 18px 0 6px; font-size: 12px; letter-spacing: 0.04em; text-transform: uppercase; color: var(--quiet) }
.marks { position: absolute; width: 0; height: 0 }

header { display: flex; flex-wrap: wrap; gap: 8px 14px; align-items: center; padding: 10px 16px; background: var(--surface); border-bottom: 1px solid var(--border) }
h1 { margin: 0; font-size: 16px }
.switch { display: flex; flex-wrap: wrap; padding: 2px; border-radius: 8px; background: var(--page); border: 1px solid var(--border) }
.switch label { position: relative; padding: 3px 12px; border-radius: 6px; color: var(--quiet) }
.switch input { position: absolute; inset: 0; width: 100%; height: 100%; margin: 0; appearance: none; border-radius: 6px; cursor: pointer }
.switch label:has(:checked), .tools [aria-pressed="true"] { background: var(--text); color: var(--surface) }
#search { width: 220px; background: var(--page) }
#search, .tools button { padding: 5px 11px; border: 1px solid var(--border); border-radius: 8px }
#found { color: var(--quiet) }
.tools { display: flex; gap: 6px; margin-left: auto }
.tools :where(button) { background: none }

main, .view { flex: 1; display: flex; min-height: 0; min-width: 0 }
.viewport { flex: 1; display: flex; overflow: auto; cursor: grab; user-select: none; outline: none; scroll-padding: 80px }
.canvas { position: relative; flex: none; margin: auto }
.canvas svg { position: absolute; width: 100%; height: 100%; overflow: visible }
.canvas path { fill: none; stroke: var(--line); stroke-width: 1.2; marker-end: url(#to-line) }
.dense path { opacity: 0.35; marker-end: none }
path.optional, path.wrapper { stroke-dasharray: 6 4 }
path.holds, path.sealed { stroke-dasharray: 2 3 }
:is(.selecting, .searching) path { opacity: 0.15 }
.dense:is(.selecting, .searching) path { opacity: 0.06 }
.canvas path.fault { stroke: var(--fault); marker-end: url(#to-fault) }
.canvas.selecting path.need { stroke: var(--need); marker-end: url(#to-need); opacity: 0.55 }
.canvas.selecting path.dependent { stroke: var(--dependent); marker-end: url(#to-dependent); opacity: 0.55 }
.canvas.selecting path.direct { opacity: 1; stroke-width: 2.2 }
.viewport .canvas svg path.traced { opacity: 1; stroke-width: 2 }
.canvas path.traced:not(.need, .dependent, .fault) { stroke: var(--text) }

.box { position: absolute; display: flex; flex-direction: column; justify-content: center; padding: 0 9px; text-align: left; background: var(--surface); border: 1px solid var(--line); border-radius: 7px }
.box > * { width: 100%; overflow: hidden; text-overflow: ellipsis; white-space: nowrap }
.box b { font-size: 13px; line-height: 16px; font-weight: 600 }
.box small { line-height: 15px }
.box span { display: flex; gap: 3px; margin-top: 3px }
.box i { padding: 0 5px; border-radius: 4px; font-size: 10.5px; line-height: 15px; font-style: normal; color: var(--tint); background: color-mix(in srgb, var(--tint) 13%, transparent) }
.box[class*="tint"] { border-color: var(--tint); box-shadow: inset 3px 0 var(--tint) }
.box.opaque, .box.unused { border-style: dashed; background: var(--page) }
.box.unused b { color: var(--quiet); text-decoration: line-through }
.box.module { --tint: var(--need); border-width: 2px; border-radius: 10px }
.box.module[aria-expanded="false"] { box-shadow: 3px 3px 0 -1px var(--page), 3px 3px var(--line) }
.frame { position: absolute; border: 1px solid var(--border); border-radius: 10px; background: color-mix(in srgb, var(--line) 9%, transparent) }
.box.fault { --tint: var(--fault); border: 2px solid var(--fault) }
.box.varies::after, .varying h3::before { content: ""; display: inline-block; width: 9px; height: 9px; border-radius: 50%; background: var(--varies) }
.box.varies::after { position: absolute; top: -4px; right: -4px }
.varying h3::before { margin-right: 6px }
.box:hover { border-color: var(--text) }
.box.need { --lit: var(--need) }
.box.dependent { --lit: var(--dependent) }
.box.need, .box.dependent { border-color: var(--lit); background: color-mix(in srgb, var(--lit) 12%, var(--surface)) }
.box.match { background: var(--match) }
.box[aria-pressed="true"] { border-color: var(--text); box-shadow: 0 0 0 2px var(--text) }
:is(.selecting, .searching) .box:not(.need, .dependent, .match, [aria-pressed="true"], :hover, :focus-visible) { border-color: var(--border); box-shadow: none; background: none; & > *, &::after { opacity: 0.5 } }

aside { flex: none; width: 280px; padding: 16px; overflow: auto; overflow-wrap: anywhere; background: var(--surface); border-left: 1px solid var(--border) }
aside ul { margin: 0; padding: 0; list-style: none }
aside li button { margin-right: 8px; padding: 1px 0; border: 0; background: none; text-align: left }
aside li button:hover { text-decoration: underline }
.needs h3 { color: var(--need) }
.dependents h3 { color: var(--dependent) }
.origin { margin: 0 0 10px; color: var(--quiet) }
.facts li { display: inline-block; margin: 0 4px 4px 0; padding: 1px 8px; border-radius: 6px; font-size: 12.5px; background: var(--page); border: 1px solid var(--border) }
.hint, .problem { padding: 8px 10px; border-radius: 6px; font-size: 13px; background: var(--page) }
.problem { color: var(--fault); border-left: 3px solid var(--fault) }
dl { display: grid; grid-template-columns: fit-content(50%) 1fr; gap: 2px 12px; margin: 0 }
dt { color: var(--quiet) }
dd { margin: 0 }
.legend li { display: flex; gap: 8px; align-items: center; margin: 3px 0; font-size: 12.5px; color: var(--quiet) }
.legend u { flex: none; width: 26px; border-top: 2px solid var(--line) }
.legend .optional { border-top-style: dashed }
.legend .holds { border-top-style: dotted }
kbd { flex: none; padding: 0 5px; font: inherit; border: 1px solid var(--border); border-radius: 4px }

#waterfall { flex: 1; padding: 20px 24px; overflow: auto; outline-offset: -2px }
#waterfall table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums }
#waterfall :is(th, td) { padding: 3px 16px 3px 0; text-align: right; white-space: nowrap; font-weight: 400; border-bottom: 1px solid var(--border) }
#waterfall th:first-child { max-width: 35vw; overflow: hidden; text-overflow: ellipsis; text-align: left }
#waterfall thead { color: var(--quiet); font-size: 12px }
#waterfall .axis { display: flex; justify-content: space-between }
#waterfall .critical th { font-weight: 600 }
b.critical { margin-right: 6px; color: var(--dependent) }
.track { width: 100% }
.track div { min-width: 2px; height: 12px; border-radius: 3px; background: var(--line) }
.critical .track div { background: var(--dependent) }
.unfinished .track div { background: var(--fault) }

@media (max-width: 760px) {
  .view { flex-direction: column }
  aside { width: auto; height: 35%; border-left: 0; border-top: 1px solid var(--border) }
}
`
