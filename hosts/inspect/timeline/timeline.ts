/** Turns events into spans on lanes. It keeps the newest, because those show how a run went wrong. */
import type { TapEvent, TapState, TaskEvent } from "../../../ports/common/tap.js";
import { hideSecrets } from "../../project/secrets.js";
import { formatMs, printable } from "../../project/text.js";
import type { PowerState } from "../../world/devices/power.js";
import { Releases } from "./releases.js";
import { shareLanes } from "./short-lived.js";
import type { Lane, Span, SpanKind, Trace } from "./trace.js";

export const DEFAULT_MAX_EVENTS = 200_000;

/**
 * The objects, and the ended tasks, whose lanes are remembered. One that was forgotten gets a new lane if it
 * returns.
 */
const MAX_REMEMBERED = 2000;
const MAX_TEXT = 400;
const LANE_ORDER: readonly Lane["kind"][] = ["note", "power", "handler", "task", "mutex", "count"];

/** Only spans and live things refer to a lane, so it goes with the last of them. */
type LaneName = Pick<Lane, "kind" | "name" | "priority"> & { readonly serial: number };

interface Stored {
  readonly lane: LaneName;
  readonly kind: SpanKind;
  readonly detail: string | number;
  readonly start: number;
  end: number;
}

/** A series of spans. */
interface Track {
  readonly lane: LaneName;
  open?: Stored;
}

interface TaskTrack extends Track {
  readonly boost: Track;
  state: TapState;
  waitsTo: string;
}

export class Timeline {
  /** A ring, in the order in which the spans ended. */
  private readonly spans: Stored[] = [];
  private stored = 0;
  /** Everything from this time on is kept. */
  private keptFrom: number;
  private laneCount = 0;
  private readonly notes = this.newLane("note", "warnings");
  private readonly power: Track = { lane: this.newLane("power", "power") };
  private readonly releases = new Releases();
  private readonly tasks = new Map<number, TaskTrack>();
  /** By name, and a task's priority. A task that is spawned again and again gets one lane. */
  private readonly vacated = new Map<string, LaneName[]>();
  private readonly objects = new Map<string, Track>();
  private user: Track | TaskTrack | undefined;
  /** When `user` gave way to the event loop, if that was the last event. */
  private leftAt: number | undefined;

  constructor(
    start: number,
    private readonly maxEvents = DEFAULT_MAX_EVENTS,
  ) {
    this.keptFrom = start;
  }

  add(time: number, event: TapEvent): void {
    // A busy task leaves the CPU to the event loop at every turn. If that takes no time, its span goes on.
    const leftAt = this.leftAt;
    this.leftAt = undefined;
    if (leftAt !== undefined && (time > leftAt || event[0] !== "runs")) this.switchTo(leftAt, undefined);

    const dueAt = this.releases.dueAt(time, event);
    if (this.power.open?.kind === "light-sleep" && event[0] !== "rest") this.close(time, this.power);
    switch (event[0]) {
      case "task":
        return this.taskChanged(time, event, dueAt);
      case "power":
        return this.powerChanged(time, event[1], event[2]);
      case "rest":
        return event[2] ? this.begin(time, this.power, "light-sleep", "") : this.close(time, this.power);
      case "runs":
        return this.switchTo(time, this.tasks.get(event[1]));
      case "interrupt":
      case "timer":
        return this.switchTo(time, this.object(time, "handler", event[1], event[2]));
      case "host":
        this.leftAt = time;
        return;
      case "idle":
        return this.switchTo(time, undefined);
      case "owner": {
        const track = this.object(time, "mutex", event[1], event[2]);
        return event[3] === undefined ? this.close(time, track) : this.begin(time, track, "held", event[3]);
      }
      case "count":
        return this.begin(time, this.object(time, "count", event[1], event[2]), "count", event[3]);
      case "note": {
        const kind = event[1] === "fault" ? "fault" : "warning";
        this.store({ lane: this.notes, kind, detail: event[2], start: time, end: time });
      }
    }
  }

  /** What has been recorded up to `end`. Recording can go on. */
  trace(end: number, title: string): Trace {
    if (this.leftAt !== undefined && this.leftAt < end) this.add(this.leftAt, ["idle"]);
    const tracks = [
      this.power,
      ...this.objects.values(),
      ...[...this.tasks.values()].flatMap((task) => [task, task.boost]),
    ];
    const stillOpen = new Set(tracks.flatMap(({ open }) => open ?? []));
    const oldest = this.stored % this.spans.length || 0;
    const lanes = new Map<LaneName, Lane>();
    for (const span of [...this.spans.slice(oldest), ...this.spans.slice(0, oldest), ...stillOpen]) {
      const { kind, name, priority } = span.lane;
      if (!lanes.has(span.lane)) lanes.set(span.lane, { kind, name: shownText(name), priority, spans: [], boosts: [] });
      const detail = typeof span.detail === "string" ? shownText(span.detail) : span.detail;
      const shown: Span = [
        Math.max(span.start, this.keptFrom),
        stillOpen.has(span) ? end : Math.max(span.end, this.keptFrom),
        span.kind,
        detail,
      ];
      lanes.get(span.lane)![span.kind === "boost" ? "boosts" : "spans"].push(shown);
    }
    const droppedEvents = this.stored - this.spans.length;
    const cut =
      `The recording was cut: it holds the last ${this.spans.length} events, from ${formatMs(this.keptFrom)} on. ` +
      `The ${droppedEvents} before that were dropped.`;
    return {
      title: shownText(title),
      start: this.keptFrom,
      end,
      cut: droppedEvents > 0 ? cut : undefined,
      droppedEvents,
      lanes: numberNamesakes(shareLanes([...lanes].sort(([a], [b]) => compareLanes(a, b)).map(([, lane]) => lane))),
    };
  }

  /** Every task and object ends with its boot, and those of the next take over their lanes. */
  private powerChanged(time: number, state: PowerState, cause: string): void {
    this.switchTo(time, undefined);
    for (const [number, task] of this.tasks) {
      this.close(time, task.boost);
      this.taskEnded(time, number, task);
    }
    for (const [key, track] of this.objects) {
      this.close(time, track);
      this.vacate(key.slice(key.indexOf(" ") + 1), track.lane);
    }
    this.objects.clear();
    if (state !== "on") return this.begin(time, this.power, state, "");
    // The run's own start needs no mark.
    if (!this.power.open) return;
    this.close(time, this.power);
    this.store({ lane: this.power.lane, kind: "boot", detail: cause, start: time, end: time });
  }

  private taskChanged(time: number, event: TaskEvent, dueAt: number): void {
    const [, number, name, state, priority, basePriority, waitsTo = ""] = event;
    let task = this.tasks.get(number);
    if (!task) {
      if (state === "deleted") return;
      const lane = this.vacated.get(`${basePriority} ${name}`)?.pop() ?? this.newLane("task", name, basePriority);
      this.tasks.set(number, (task = { lane, boost: { lane }, state, waitsTo }));
    }
    task.state = state;
    task.waitsTo = waitsTo;
    if (priority > basePriority && state !== "deleted") this.begin(time, task.boost, "boost", priority);
    else this.close(time, task.boost);
    if (state === "deleted") this.taskEnded(time, number, task);
    // The switch away from a task counts as its running, as it does in the statistics.
    else if (task !== this.user) this.begin(Math.max(dueAt, task.open?.start ?? time), task, state, waitsTo);
  }

  private taskEnded(time: number, number: number, task: TaskTrack): void {
    this.close(time, task);
    this.tasks.delete(number);
    if (task === this.user) this.user = undefined;
    this.vacate(`${task.lane.priority} ${task.lane.name}`, task.lane);
  }

  private vacate(key: string, lane: LaneName): void {
    if (!this.vacated.has(key)) this.vacated.set(key, []);
    this.vacated.get(key)!.push(lane);
    if (this.vacated.size > MAX_REMEMBERED) this.vacated.delete(this.vacated.keys().next().value!);
  }

  private switchTo(time: number, next: Track | TaskTrack | undefined): void {
    const last = this.user;
    this.user = next;
    if (last && "state" in last) {
      if (last !== next && last.state !== "deleted") this.begin(time, last, last.state, last.waitsTo);
    } else if (last) {
      this.close(time, last);
    }
    if (next) this.begin(time, next, "state" in next ? "running" : "handler", "");
  }

  private begin(time: number, track: Track, kind: SpanKind, detail: string | number): void {
    if (track.open?.kind === kind && track.open.detail === detail) return;
    this.close(time, track);
    track.open = { lane: track.lane, kind, detail, start: time, end: time };
  }

  private close(time: number, track: Track): void {
    const span = track.open;
    track.open = undefined;
    if (!span || ((span.kind === "ready" || span.kind === "light-sleep") && span.start === time)) return;
    span.end = time;
    this.store(span);
  }

  private store(span: Stored): void {
    const index = this.stored++ % this.maxEvents;
    if (this.spans[index]) this.keptFrom = Math.max(this.keptFrom, this.spans[index].end);
    this.spans[index] = span;
  }

  private object(time: number, kind: Lane["kind"], id: number, label: string): Track {
    const key = `${id} ${label}`;
    const track = this.objects.get(key) ?? { lane: this.vacated.get(label)?.pop() ?? this.newLane(kind, label) };
    // A map keeps the order of insertion, so its first entry is then the one that has been quiet for longest.
    this.objects.delete(key);
    this.objects.set(key, track);
    if (this.objects.size > MAX_REMEMBERED) {
      const [[quietKey, quiet]] = this.objects;
      this.objects.delete(quietKey);
      this.close(time, quiet);
    }
    return track;
  }

  private newLane(kind: Lane["kind"], name: string, priority?: number): LaneName {
    return { kind, name, priority, serial: this.laneCount++ };
  }
}

function shownText(text: string): string {
  return printable(hideSecrets(text), MAX_TEXT);
}

function compareLanes(a: LaneName, b: LaneName): number {
  const byKind = LANE_ORDER.indexOf(a.kind) - LANE_ORDER.indexOf(b.kind);
  return byKind || (b.priority ?? 0) - (a.priority ?? 0) || a.serial - b.serial;
}

/** Perfetto would merge two counters of one name. */
function numberNamesakes(lanes: Lane[]): Lane[] {
  const seen = new Map<string, number>();
  return lanes.map((lane) => {
    const key = `${lane.kind} ${lane.name}`;
    const count = (seen.get(key) ?? 0) + 1;
    seen.set(key, count);
    return count > 1 ? { ...lane, name: `${lane.name} #${count}` } : lane;
  });
}
