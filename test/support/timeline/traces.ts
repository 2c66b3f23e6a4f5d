import { readFileSync } from "node:fs";
import { expect } from "@jest/globals";
import { folderWith } from "../folders.js";

export const folder = folderWith({});

/**
 * A Chrome trace's tracks by "process/thread", each a list of [name or count, start, end] in ms. Checks what
 * Perfetto needs.
 */
export function readTrace(path: string) {
  const { traceEvents, otherData } = JSON.parse(readFileSync(path, "utf8"));
  const names = new Map<string, string>();
  const tracks: Record<string, [string | number, number, number][]> = {};
  const problems: unknown[] = [];
  for (const event of traceEvents) {
    const { ph, pid, tid, name, ts, dur, args } = event;
    if (ph === "M") {
      names.set(`${pid} ${tid}`, args.name);
      continue;
    }
    const thread = ph === "C" ? name : names.get(`${pid} ${tid}`);
    const track = (tracks[`${names.get(`${pid} undefined`)}/${thread}`] ??= []);
    const [start, end] = [ts, ts + (dur ?? 0)].map((time) => Math.round(time * 1000) / 1e6);
    const isWellFormed = ph === "X" ? dur >= 0 : ph === "C" ? typeof args.count === "number" : ph === "i";
    if (!isWellFormed || !thread || !(start >= (track.at(-1)?.[2] ?? otherData.startMs))) problems.push(event);
    track.push([ph === "C" ? args.count : name, start, end]);
  }
  expect(problems).toEqual([]);
  return { tracks, otherData };
}
