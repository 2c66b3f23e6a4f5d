/**
 * Chrome's Trace Event Format, as Perfetto imports it. Slices on one thread must nest, so each series of spans is a
 * thread of its own, and boosts, which cut across a task's states, are kept apart from them.
 */
import { type Lane, type Span, type Trace, TRACE_VERSION } from "./trace.js";

/**
 * Each group is shown as a process. Threads are numbered after them: a thread that shares its process's number is
 * taken for its main one.
 */
const GROUPS = ["Tasks", "Interrupts and timers", "Priority boosts", "Mutexes", "Counts", "Warnings", "Power"];
const GROUP_OF: Readonly<Record<Lane["kind"] | "boost", number>> = {
  task: 1,
  handler: 2,
  boost: 3,
  mutex: 4,
  count: 5,
  note: 6,
  power: 7,
};

export function toChromeTrace(trace: Trace): string {
  const events: object[] = [];
  const groups = new Set<number>();
  let tid = GROUPS.length;

  function addThread(pid: number, name: string, spans: readonly Span[]): void {
    if (spans.length === 0) return;
    if (!groups.has(pid)) events.push({ ph: "M", pid, name: "process_name", args: { name: GROUPS[pid - 1] } });
    groups.add(pid);
    tid++;
    if (pid !== GROUP_OF.count) events.push({ ph: "M", pid, tid, name: "thread_name", args: { name } });
    for (const span of spans) events.push(eventOf(span, name, pid, tid));
  }

  for (const { kind, name, spans, boosts } of trace.lanes) {
    addThread(GROUP_OF[kind], name, spans);
    addThread(GROUP_OF.boost, name, boosts);
  }
  if (trace.cut) addThread(GROUP_OF.note, "recording", [[trace.start, trace.start, "warning", trace.cut]]);

  const { title, start, end, droppedEvents } = trace;
  const otherData = { format: "xs-rtos", version: TRACE_VERSION, title, startMs: start, endMs: end, droppedEvents };
  const lines = events.map((event) => JSON.stringify(event));
  return `{"traceEvents":[\n${lines.join(",\n")}\n],"otherData":${JSON.stringify(otherData)}}\n`;
}

function eventOf([start, end, kind, detail]: Span, lane: string, pid: number, tid: number): object {
  // Whole nanoseconds, so that one slice ends exactly where the next begins.
  const from = Math.round(start * 1e6);
  const ts = from / 1000;
  if (kind === "count") return { ph: "C", ts, pid, name: lane, args: { count: detail } };
  if (kind === "warning" || kind === "fault") return { ph: "i", ts, pid, tid, s: "t", cat: kind, name: detail };
  if (kind === "boot") return { ph: "i", ts, pid, tid, s: "t", cat: kind, name: `boot: ${detail}` };
  const dur = (Math.round(end * 1e6) - from) / 1000;
  return { ph: "X", ts, dur, pid, tid, cat: kind, name: sliceName(kind, detail, lane) };
}

function sliceName(kind: Span[2], detail: Span[3], lane: string): string {
  if (kind === "handler") return lane;
  if (kind === "held") return `held by ${detail}`;
  if (kind === "boost") return `priority ${detail}`;
  return kind === "blocked" || kind === "locking" ? `waits to ${detail}` : kind;
}
