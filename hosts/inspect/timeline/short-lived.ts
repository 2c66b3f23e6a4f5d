/** Lets short-lived tasks and objects share lanes, or one reply queue for each request would flood the timeline. */
import type { Lane, Span } from "./trace.js";

/** Lanes of one kind share only when more than this many have the same name, numbers aside. */
const MAX_NAMESAKES = 8;
/** Or when there are more than this many, whatever their names. */
const MAX_OF_A_KIND = 64;

const PLURALS = {
  note: "notes",
  power: "states",
  handler: "handlers",
  task: "tasks",
  mutex: "mutexes",
  count: "counts",
};

interface Shared {
  readonly lane: Lane;
  /** How many tasks or objects it shows. */
  readonly users: number;
}

/** Keeps the order of each lane's first user. */
export function shareLanes(lanes: readonly Lane[]): Lane[] {
  const alone = lanes.map((lane) => ({ lane, users: 1 }));
  const byName = shareWithin(alone, MAX_NAMESAKES, ({ name }) => name.replace(/\d+/g, "N"));
  return shareWithin(byName, MAX_OF_A_KIND, ({ kind }) => PLURALS[kind]).map(({ lane, users }) =>
    users > 1 ? { ...lane, name: `${lane.name} ×${users}` } : lane,
  );
}

function shareWithin(all: readonly Shared[], limit: number, nameOf: (lane: Lane) => string): Shared[] {
  const groups = new Map<string, Shared[]>();
  for (const each of all) {
    const key = `${each.lane.kind} ${each.lane.priority} ${nameOf(each.lane)}`;
    if (!groups.get(key)?.push(each)) groups.set(key, [each]);
  }
  const merged = new Map<Shared, Shared>();
  for (const group of groups.values()) {
    for (const row of group.length > limit ? rowsOf(group) : group.map((each) => [each])) {
      merged.set(row[0], row.length > 1 ? merge(row, nameOf(row[0].lane)) : row[0]);
    }
  }
  return all.flatMap((each) => merged.get(each) ?? []);
}

const firstUse = ({ lane }: Shared): number => (lane.spans[0] ?? lane.boosts[0])[0];

/** A count lasts to the end of the run, though its object may be long gone. So its use ends at its last change. */
function lastUse({ lane }: Shared): number {
  const [start, end] = lane.spans.at(-1) ?? lane.boosts.at(-1)!;
  return lane.kind === "count" ? start : end;
}

/** As few rows as can hold them all, with no two in use at once. */
function rowsOf(group: readonly Shared[]): Shared[][] {
  const rows: Shared[][] = [];
  for (const each of group.toSorted((a, b) => firstUse(a) - firstUse(b))) {
    const free = rows.find((row) => lastUse(row.at(-1)!) <= firstUse(each));
    if (!free?.push(each)) rows.push([each]);
  }
  return rows;
}

function merge(row: readonly Shared[], name: string): Shared {
  const spans = row.flatMap(({ lane }, index) => {
    const limit = index + 1 < row.length ? firstUse(row[index + 1]) : Infinity;
    return lane.spans.map(([start, end, ...rest]): Span => [start, Math.min(end, limit), ...rest]);
  });
  const boosts = row.flatMap(({ lane }) => lane.boosts);
  return { lane: { ...row[0].lane, name, spans, boosts }, users: row.reduce((sum, { users }) => sum + users, 0) };
}
