/** Draws the canvas: the ruler, and the lanes that are scrolled into view with their names. */
import type { Lane } from "../trace.js";
import { drawLane, drawText, LANE_HEIGHT, peakOf } from "./lanes.js";
import { cpuShare, formatTime, rulerStep } from "./spans.js";
import { FONT, THEME } from "./theme.js";
import { GUTTER, type Viewport } from "./viewport.js";

export const RULER_HEIGHT = 26;
const PIXELS_PER_TICK = 130;

export function drawChart(
  pen: CanvasRenderingContext2D,
  view: Viewport,
  lanes: readonly Lane[],
  scroll: number,
  height: number,
): void {
  const first = Math.floor(scroll / LANE_HEIGHT);
  const shown = lanes.slice(first, Math.ceil((scroll + height) / LANE_HEIGHT));
  const topOf = (index: number): number => RULER_HEIGHT + (first + index) * LANE_HEIGHT - scroll;
  const fill = (color: string, x: number, y: number, width: number, tall: number): void => {
    pen.fillStyle = color;
    pen.fillRect(x, y, width, tall);
  };
  const { ticks, decimals } = ticksOf(view);
  pen.textBaseline = "middle";

  fill(THEME.background, 0, 0, view.width, height);
  shown.forEach((lane, index) => {
    if ((first + index) % 2) fill(THEME.stripe, 0, topOf(index), view.width, LANE_HEIGHT);
    if (lane.kind !== lanes[first + index + 1]?.kind) fill(THEME.grid, 0, topOf(index + 1) - 1, view.width, 1);
  });
  for (const tick of ticks) fill(THEME.grid, Math.round(view.xOf(tick)), 0, 1, Math.min(height, topOf(shown.length)));
  shown.forEach((lane, index) => {
    drawLane(pen, view, lane, topOf(index));
    pen.font = `600 12.5px ${FONT}`;
    pen.fillStyle = THEME.text;
    drawText(pen, lane.name, 14, topOf(index) + 14, GUTTER - 24);
    pen.font = `11px ${FONT}`;
    pen.fillStyle = THEME.faint;
    drawText(pen, captionOf(lane, view), 14, topOf(index) + 29, GUTTER - 24);
  });

  fill(THEME.background, 0, 0, view.width, RULER_HEIGHT);
  fill(THEME.grid, 0, RULER_HEIGHT - 1, view.width, 1);
  pen.font = `11px ${FONT}`;
  for (const tick of ticks) {
    const x = Math.round(view.xOf(tick));
    const text = formatTime(tick, decimals);
    fill(THEME.grid, x, 6, 1, RULER_HEIGHT - 6);
    pen.fillStyle = THEME.faint;
    if (x + 5 + pen.measureText(text).width < view.width) pen.fillText(text, x + 5, RULER_HEIGHT / 2);
  }
}

function captionOf(lane: Lane, view: Viewport): string {
  if (lane.kind === "count") return `0 to ${peakOf(lane)}`;
  if (lane.kind === "power") return "sleep and boots";
  if (lane.kind === "mutex") return "owner";
  if (lane.kind === "note") return `${lane.spans.length} in all`;
  const share = cpuShare(lane.spans, view.start, view.end) * 100;
  const cpu = `${share > 0 && share < 0.05 ? "<0.1" : share.toFixed(1)}% CPU`;
  return lane.kind === "task" ? `priority ${lane.priority} · ${cpu}` : cpu;
}

function ticksOf(view: Viewport): { ticks: number[]; decimals: number } {
  const least = view.msPerPixel * PIXELS_PER_TICK;
  const exponent = Math.floor(Math.log10(least));
  const step = rulerStep(least);
  const ticks: number[] = [];
  for (let index = Math.ceil(view.start / step); index * step <= view.end; index++) ticks.push(index * step);
  return { ticks, decimals: Math.max(0, -exponent) };
}
