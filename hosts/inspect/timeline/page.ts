/** One page that needs no other file. Users' text reaches it only as JSON, which the script draws or sets as text. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { builtFile } from "../../project/package-files.js";
import { type Trace, TRACE_VERSION } from "./trace.js";

export const VIEWER_SCRIPT = builtFile("hosts/inspect/timeline/viewer/bundled");

const STYLE = `
* { box-sizing: border-box; }
html { color-scheme: light dark; }
body { margin: 0; height: 100vh; display: flex; flex-direction: column; font: 13px system-ui, sans-serif;
  color: var(--text); background: var(--background); }
header, footer { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 16px; padding: 10px 14px; }
header { border-bottom: 1px solid var(--grid); }
footer { border-top: 1px solid var(--grid); color: var(--faint); font-size: 12px; }
h1 { margin: 0; font-size: 15px; max-width: 40vw; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
#range { color: var(--faint); flex: 1; font-variant-numeric: tabular-nums; }
#legend { display: flex; flex-wrap: wrap; gap: 4px 14px; flex: 1; }
#legend i { display: inline-block; width: 14px; margin-right: 5px; vertical-align: middle; border-radius: 1px; }
#cut { margin: 0; padding: 6px 14px; background: color-mix(in srgb, var(--warning) 22%, transparent); }
nav { display: flex; gap: 4px; }
button { font: inherit; color: inherit; background: var(--stripe); border: 1px solid var(--grid); border-radius: 5px;
  padding: 3px 10px; cursor: pointer; }
main { flex: 1; min-height: 0; overflow: hidden auto; scrollbar-gutter: stable; }
canvas { position: sticky; top: 0; display: block; cursor: grab; touch-action: pan-y; outline: none; }
#tip { position: fixed; max-width: 420px; padding: 7px 10px; border-radius: 6px; pointer-events: none;
  white-space: pre-wrap; overflow-wrap: anywhere; line-height: 1.45;
  background: var(--text); color: var(--background); }
#tip::first-line { font-weight: 600; }`;

const BODY = `
<header>
  <h1></h1><span id="range"></span>
  <nav>
    <button id="next">Next warning</button><button id="out" aria-label="Zoom out">−</button>
    <button id="in" aria-label="Zoom in">+</button><button id="fit">Fit</button>
  </nav>
</header>
<p id="cut" hidden></p>
<main><div id="content"><canvas tabindex="0" role="img" aria-label="Timeline"></canvas></div></main>
<footer>
  <span id="legend"></span><span>Wheel or W, S: zoom · Drag or A, D: pan · Shift-drag: select · 0: fit</span>
</footer>
<div id="tip" role="tooltip" hidden></div>`;

export function toPage(trace: Trace): string {
  const script = readFileSync(VIEWER_SCRIPT, "utf8");
  const hash = createHash("sha256").update(script).digest("base64");
  const data = JSON.stringify({ version: TRACE_VERSION, ...trace }).replaceAll("<", "\\u003c");
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>xs-rtos timeline</title>
<style>${STYLE}
</style>${BODY}
<script id="trace" type="application/json">${data}</script>
<script type="module">${script}</script>
</html>
`;
}
