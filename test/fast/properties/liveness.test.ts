/** Tasks of random priorities, sizes and patience compete for ever for something that comes free at a steady rate. */
import {
  delay,
  MessageBuffer,
  now,
  type Op,
  Pool,
  Queue,
  RecordQueue,
  select,
  spawn,
  StreamBuffer,
  Timer,
  type Wait,
} from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import { list, pick, record, testProperties, type ValueOf, Verdict } from "./properties.js";
import { runs } from "./runs.js";

const RUN_MS = 120;
/** No request needs more calls of `free` than this, one each ms. */
const LARGEST = 8;

interface Resource {
  request(size: number, timeout?: number): Wait<unknown>;
  granted?(result: unknown): void;
  free(): void;
}

function sendingTo(
  buffer: StreamBuffer | MessageBuffer | RecordQueue,
  readSize: number,
  sizeOf = (size: number) => size,
): Resource {
  return {
    request: (size, timeout) => buffer.send(new Uint8Array(sizeOf(size)), timeout),
    free: () => buffer.tryReceive(new Uint8Array(readSize)),
  };
}

const RESOURCES = {
  "room in a message buffer": () => sendingTo(new MessageBuffer({ capacity: 12 }), LARGEST),
  "room in a stream": () => sendingTo(new StreamBuffer({ capacity: 10 }), 1),
  "room in a record queue": () => sendingTo(new RecordQueue({ length: 2, recordSize: 2 }), 2, () => 2),
  "room in a queue"(): Resource {
    const queue = new Queue<number>(2);
    return { request: (size, timeout) => queue.send(size, timeout), free: () => queue.tryReceive() };
  },
  "a pool's block"(): Resource {
    const pool = new Pool({ blocks: 2, blockSize: 1 });
    const taken: Uint8Array[] = [];
    return {
      request: (_size, timeout) => pool.acquire(timeout),
      granted: (block) => block instanceof Uint8Array && taken.push(block),
      free: () => taken.length > 0 && pool.release(taken.shift()!),
    };
  },
} satisfies Record<string, () => Resource>;

type Kind = keyof typeof RESOURCES;
const KINDS = Object.keys(RESOURCES) as Kind[];

const rival = { size: pick(1, 1, 3, LARGEST), selects: pick(false, false, true), start: pick(0, 3, 10) };
const programs = record({
  kind: pick(...KINDS, ...KINDS.slice(0, 2)),
  /** These wait without a timeout, at priority 3. */
  urgent: list(record(rival), 2, 1),
  others: list(record({ ...rival, priority: pick(1, 2), timeout: pick(undefined, 0, 1, 2.5) }), 3, 1),
});

async function judge({ kind, urgent, others }: ValueOf<typeof programs>) {
  const verdict = new Verdict<Kind>();
  const resource: Resource = RESOURCES[kind]();
  const bound = urgent.length * LARGEST + 1;
  const askedAt = urgent.map(({ start }) => start);
  const check = (time: number) =>
    verdict.require(kind, now() - time <= bound, `a task has waited for ${now() - time} ms`);

  function* ask(size: number, selects: boolean, timeout?: number): Op<void> {
    const result: any = selects
      ? yield* select({ only: resource.request(size) }, timeout)
      : yield* resource.request(size, timeout);
    resource.granted?.(selects ? result.value : result);
  }

  await simulate(() => {
    new Timer({ period: 1, repeat: true }, resource.free).start();
    urgent.forEach(({ size, selects, start }, index) =>
      spawn({ priority: 3 }, function* () {
        for (yield* delay(start); ; yield* delay(4)) {
          askedAt[index] = now();
          yield* ask(size, selects);
          check(askedAt[index]);
          askedAt[index] = Infinity;
        }
      }),
    );
    for (const { size, selects, start, priority, timeout } of others) {
      spawn({ priority }, function* () {
        for (yield* delay(start); ; yield* delay(0.5)) yield* ask(size, selects, timeout);
      });
    }
  }).runFor(RUN_MS);
  askedAt.forEach(check);
  return verdict;
}

const NAMES = Object.fromEntries(KINDS.map((kind) => [kind, `an urgent task gets ${kind} in bounded time`]));
testProperties(NAMES as Record<Kind, string>, programs, judge, runs(150, 60));
