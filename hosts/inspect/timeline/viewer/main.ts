/** The page's script: its controls and its tooltip. */
import type { Trace } from "../trace.js";
import { drawChart, RULER_HEIGHT } from "./chart.js";
import { BOOST_BAND, LANE_HEIGHT } from "./lanes.js";
import { describeSpan, formatDuration, formatTime, spanAt } from "./spans.js";
import { LOOKS, THEME } from "./theme.js";
import { GUTTER, Viewport } from "./viewport.js";

const element = (selector: string): HTMLElement => document.querySelector(selector)!;

const trace: Trace = JSON.parse(element("#trace").textContent!);
const canvas = element("canvas") as HTMLCanvasElement;
const scroller = element("main");
const tip = element("#tip");
const viewport = new Viewport(trace.start, trace.end);
const notes = trace.lanes.find((lane) => lane.kind === "note")?.spans ?? [];

/** Where the pointer was last, and where a selection began. */
let drag: { x: number; y: number; selectFrom?: number } | undefined;
let isRedrawQueued = false;
let noteIndex = -1;

function redraw(): void {
  tip.hidden = true;
  if (isRedrawQueued) return;
  isRedrawQueued = true;
  requestAnimationFrame(() => {
    isRedrawQueued = false;
    const { clientWidth, clientHeight, scrollTop } = scroller;
    viewport.width = clientWidth;
    canvas.width = clientWidth * devicePixelRatio;
    canvas.height = clientHeight * devicePixelRatio;
    Object.assign(canvas.style, { width: `${clientWidth}px`, height: `${clientHeight}px` });
    const pen = canvas.getContext("2d")!;
    pen.scale(devicePixelRatio, devicePixelRatio);
    drawChart(pen, viewport, trace.lanes, scrollTop, clientHeight);

    let [start, end] = [viewport.start, viewport.end];
    if (drag?.selectFrom !== undefined) {
      pen.fillStyle = `${LOOKS.held.color}33`;
      pen.fillRect(drag.selectFrom, 0, drag.x - drag.selectFrom, clientHeight);
      [start, end] = selection(drag.selectFrom, drag.x);
    }
    element("#range").textContent = `${formatTime(start)} to ${formatTime(end)} (${formatDuration(end - start)})`;
  });
}

function selection(from: number, to: number): [number, number] {
  return [viewport.timeAt(Math.min(from, to)), viewport.timeAt(Math.max(from, to))];
}

function describePoint(x: number, y: number): string | undefined {
  const depth = y - RULER_HEIGHT + scroller.scrollTop;
  const lane = trace.lanes[Math.floor(depth / LANE_HEIGHT)];
  if (!lane || y < RULER_HEIGHT) return undefined;
  if (x < GUTTER - 3) return lane.name;
  const time = viewport.timeAt(x);
  const reach = 3 * viewport.msPerPixel;
  const boost = spanAt(lane.boosts, time, reach);
  const span = (depth % LANE_HEIGHT < BOOST_BAND && boost) || spanAt(lane.spans, time, reach);
  if (!span) return undefined;
  const [start, end] = span;
  const lines = [lane.kind === "note" ? span[2] : lane.name, describeSpan(span)];
  if (boost && boost !== span && boost[0] <= end && boost[1] >= start) lines.push(describeSpan(boost));
  lines.push(
    lane.kind === "note" || span[2] === "boot"
      ? `at ${formatTime(start)}`
      : `${formatDuration(end - start)} from ${formatTime(start)}`,
  );
  return lines.join("\n");
}

function showTip({ offsetX, offsetY, clientX, clientY }: PointerEvent): void {
  const text = describePoint(offsetX, offsetY);
  tip.hidden = text === undefined;
  tip.textContent = text ?? "";
  tip.style.left = "0";
  const left = Math.max(0, Math.min(clientX + 14, innerWidth - tip.offsetWidth - 8));
  const top = clientY + 18 + tip.offsetHeight < innerHeight ? clientY + 18 : clientY - 10 - tip.offsetHeight;
  Object.assign(tip.style, { left: `${left}px`, top: `${top}px` });
}

function showNextNote(): void {
  noteIndex = (noteIndex + 1) % notes.length;
  const [time] = notes[noteIndex];
  const length = Math.min(viewport.end - viewport.start, 100);
  viewport.show(time - length * 0.75, time + length * 0.25);
  scroller.scrollTop = 0;
}

const ACTIONS: Readonly<Record<string, () => void>> = {
  in: () => viewport.zoom(2),
  out: () => viewport.zoom(0.5),
  left: () => viewport.pan(-120),
  right: () => viewport.pan(120),
  fit: () => viewport.show(trace.start, trace.end),
  next: showNextNote,
};
const KEYS: Readonly<Record<string, string>> = {
  ...{ w: "in", "+": "in", "=": "in", s: "out", "-": "out", 0: "fit" },
  ...{ a: "left", arrowleft: "left", d: "right", arrowright: "right" },
};

function act(name: string): void {
  ACTIONS[name]();
  redraw();
}

function onWheel(event: WheelEvent): void {
  // Over the names, the wheel scrolls the lanes.
  if (event.offsetX < GUTTER) return;
  event.preventDefault();
  const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
  if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY))
    viewport.pan((event.deltaX || event.deltaY) * unit);
  else viewport.zoom(2 ** ((-event.deltaY * unit) / (event.ctrlKey ? 60 : 200)), viewport.timeAt(event.offsetX));
  redraw();
}

function onPointerMove(event: PointerEvent): void {
  if (!drag) return showTip(event);
  if (drag.selectFrom === undefined) {
    viewport.pan(drag.x - event.offsetX);
    scroller.scrollTop += drag.y - event.clientY;
  }
  drag = { ...drag, x: event.offsetX, y: event.clientY };
  redraw();
}

function endDrag(): void {
  if (drag?.selectFrom !== undefined && Math.abs(drag.x - drag.selectFrom) > 3) {
    viewport.show(...selection(drag.selectFrom, drag.x));
  }
  drag = undefined;
  redraw();
}

function fillPage(): void {
  for (const [name, color] of Object.entries({ ...THEME, warning: LOOKS.warning.color })) {
    document.documentElement.style.setProperty(`--${name}`, color);
  }
  document.title = element("h1").textContent = trace.title;
  Object.assign(element("#cut"), { hidden: !trace.cut, textContent: trace.cut ?? "" });
  element("#next").hidden = notes.length === 0;
  element("#content").style.height = `${RULER_HEIGHT + trace.lanes.length * LANE_HEIGHT}px`;

  const used = new Set<string>();
  for (const lane of trace.lanes) for (const span of [...lane.spans, ...lane.boosts]) used.add(span[2]);
  for (const [kind, { color, height, legend }] of Object.entries(LOOKS)) {
    if (!used.has(kind)) continue;
    const swatch = document.createElement("i");
    Object.assign(swatch.style, { background: color, height: `${Math.max(2, Math.min(13, height * 0.6))}px` });
    element("#legend").appendChild(document.createElement("span")).append(swatch, legend);
  }
}

fillPage();
document.querySelectorAll("button").forEach((button) => button.addEventListener("click", () => act(button.id)));
addEventListener("keydown", ({ key, ctrlKey, metaKey, altKey }) => {
  if (!ctrlKey && !metaKey && !altKey && Object.hasOwn(KEYS, key.toLowerCase())) act(KEYS[key.toLowerCase()]);
});
canvas.addEventListener("wheel", onWheel, { passive: false });
canvas.addEventListener("pointerdown", ({ button, pointerId, offsetX, clientY, shiftKey }) => {
  if (button !== 0) return;
  canvas.setPointerCapture(pointerId);
  drag = { x: offsetX, y: clientY, selectFrom: shiftKey ? offsetX : undefined };
});
canvas.addEventListener("pointermove", onPointerMove);
canvas.addEventListener("pointerup", endDrag);
canvas.addEventListener("pointercancel", endDrag);
canvas.addEventListener("pointerleave", () => (tip.hidden = true));
scroller.addEventListener("scroll", redraw);
new ResizeObserver(redraw).observe(scroller);
