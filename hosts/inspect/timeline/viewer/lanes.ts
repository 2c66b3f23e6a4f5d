/** Draws one lane. However many spans are in view, it paints no more than a few rectangles for each pixel of width. */
import type { Lane, Span, SpanKind } from "../trace.js";
import { describeSpan, firstFrom } from "./spans.js";
import { FONT, LOOKS, THEME } from "./theme.js";
import { GUTTER, type Viewport } from "./viewport.js";

export const LANE_HEIGHT = 40;
export const BOOST_BAND = 9;
const MIDDLE = 22;
const NARROWEST_LABEL = 28;

type Pen = CanvasRenderingContext2D;

const peaks = new WeakMap<Lane, number>();

export function peakOf(lane: Lane): number {
  if (!peaks.has(lane))
    peaks.set(
      lane,
      lane.spans.reduce((most, span) => Math.max(most, Number(span[3])), 0),
    );
  return peaks.get(lane)!;
}

export function drawLane(pen: Pen, view: Viewport, lane: Lane, top: number): void {
  pen.font = `11px ${FONT}`;
  if (lane.kind === "count") return drawCounts(pen, view, lane, top + LANE_HEIGHT - 5);
  drawSpans(pen, view, lane.spans, top + (lane.kind === "task" ? MIDDLE : LANE_HEIGHT / 2));
  drawSpans(pen, view, lane.boosts, top + 6);
}

/** `left` and `right` count from the gutter, and are cut to the view. */
function forEachInView(
  view: Viewport,
  spans: readonly Span[],
  visit: (span: Span, left: number, right: number) => void,
): void {
  const { start, end, msPerPixel } = view;
  for (let index = firstFrom(spans, start); index < spans.length && spans[index][0] <= end; index++) {
    const span = spans[index];
    visit(span, (Math.max(span[0], start) - start) / msPerPixel, (Math.min(span[1], end) - start) / msPerPixel);
  }
}

function drawSpans(pen: Pen, view: Viewport, spans: readonly Span[], middle: number): void {
  const wide: [span: Span, left: number, width: number][] = [];
  const narrow: Partial<Record<SpanKind, Float32Array>> = {};
  forEachInView(view, spans, (span, left, right) => {
    if (right - left >= 1) wide.push([span, GUTTER + left, right - left]);
    else (narrow[span[2]] ??= new Float32Array(view.width))[Math.floor(left)] += right - left + 1e-6;
  });
  for (const kind of Object.keys(LOOKS) as SpanKind[]) {
    const { color, height } = LOOKS[kind];
    pen.fillStyle = color;
    for (const [span, left, width] of wide) {
      // A mutex that passes straight to its next owner must show the change.
      const gap = kind === "held" && width > 3 ? 1 : 0;
      if (span[2] === kind) pen.fillRect(left, middle - height / 2, width - gap, height);
    }
    if (narrow[kind]) drawColumns(pen, narrow[kind], kind, middle);
  }
  for (const [span, left, width] of wide)
    if (width > NARROWEST_LABEL) drawLabel(pen, span, left + 5, width - 9, middle);
}

/** Spans narrower than a pixel share their column. In a crowd it is the stronger the more of it they fill. */
function drawColumns(pen: Pen, filled: Float32Array, kind: SpanKind, middle: number): void {
  const { height } = LOOKS[kind];
  const width = kind === "warning" || kind === "fault" || kind === "boot" ? 3 : 1;
  filled.forEach((share, x) => {
    if (share === 0) return;
    let neighbours = 0;
    for (let step = 1; step <= 4; step++) neighbours += Number(filled[x - step] > 0) + Number(filled[x + step] > 0);
    pen.globalAlpha = width === 1 && neighbours > 2 ? Math.min(1, 0.3 + 0.7 * share) : 1;
    pen.fillRect(GUTTER + x - (width - 1) / 2, middle - height / 2, width, height);
  });
  pen.globalAlpha = 1;
}

function drawLabel(pen: Pen, span: Span, x: number, room: number, middle: number): void {
  const [, , kind, detail] = span;
  if (kind === "blocked" || kind === "suspended") {
    pen.fillStyle = THEME.faint;
    // A row of labels that are all cut short would say nothing.
    const text = describeSpan(span);
    if (room > 240 || pen.measureText(text).width <= room) drawText(pen, text, x, middle - 9, room);
  } else if (kind === "held" || kind === "locking") {
    pen.fillStyle = "#fff";
    drawText(pen, kind === "held" && room < 140 ? String(detail) : describeSpan(span), x, middle + 0.5, room);
  }
}

/** Each column shows the highest count that it covers, so that no burst is lost by zooming out. */
function drawCounts(pen: Pen, view: Viewport, lane: Lane, bottom: number): void {
  const highest = new Float64Array(view.width).fill(-1);
  const labels: [count: number, x: number, room: number][] = [];
  forEachInView(view, lane.spans, (span, left, right) => {
    const count = span[3] as number;
    const first = Math.floor(left);
    for (let x = first; x === first || x < Math.floor(right); x++) if (count > highest[x]) highest[x] = count;
    if (count > 0 && right - left > 16) labels.push([count, GUTTER + left + 4, right - left - 5]);
  });
  const { color, height } = LOOKS.count;
  const scale = height / (peakOf(lane) || 1);
  pen.fillStyle = color;
  for (let x = 0, next; x < highest.length; x = next) {
    for (next = x + 1; highest[next] === highest[x];) next++;
    if (highest[x] < 0) continue;
    const level = highest[x] * scale;
    pen.globalAlpha = next - x > 2 ? 0.3 : 0.7;
    pen.fillRect(GUTTER + x, bottom - level, next - x, level);
    pen.globalAlpha = 1;
    pen.fillRect(GUTTER + x, bottom - level - 1, next - x, 1.5);
  }
  pen.fillStyle = THEME.text;
  for (const [count, x, room] of labels) {
    const level = count * scale;
    drawText(pen, String(count), x, bottom - (level > 16 ? 6 : level + 8), room);
  }
}

export function drawText(pen: Pen, text: string, x: number, y: number, room: number): void {
  let shown = text;
  for (let length = text.length, width; (width = pen.measureText(shown).width) > room;) {
    length = Math.min(length - 1, Math.floor((length * room) / width));
    if (length < 2) return;
    shown = `${text.slice(0, length)}…`;
  }
  pen.fillText(shown, x, y);
}
