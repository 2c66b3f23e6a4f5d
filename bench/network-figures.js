/** The network's figures, and the servers that its workloads talk to. */

export const SIZES = { "16B": 16, "1KB": 1024, "16KB": 16_384 };
const WORKS = ["publish", "receive", "download", "stream"];

/** Has room for the largest payload. With the default's 512 slots, the cost would hang on how few of them are free. */
const MACHINE = { heapBytes: 65_536, initialSlots: 1024 };
/** Grows in such small steps that its size is the most that was ever alive. */
const TIGHT_MACHINE = { ...MACHINE, initialSlots: 64, slotIncrement: 2, initialChunkBytes: 256, chunkIncrement: 16 };

const ROUNDS = 20;
const MESSAGE_INTERVAL = 1000;

const HEADERS = {
  date: "Mon, 04 Jan 2027 09:00:00 GMT",
  server: "nginx",
  "content-type": "application/octet-stream",
  "cache-control": "no-store",
};

/** Its last byte is 1, so that a workload can tell that all of it has come. */
const payloadOf = (size) => new Uint8Array(size).fill(1, -1);

function script(devices) {
  const { network } = devices;
  network.joinBeforeMain("Home");
  network.httpServer("api.test").onRequest = ({ path }) => ({ headers: HEADERS, body: payloadOf(+path.slice(1)) });
  const broker = network.broker("broker.test");
  broker.onMessage = ({ topic, payload }) => {
    if (!payloadOf(+topic.split("/")[1]).every((byte, at) => byte === payload[at]))
      throw new Error(`The workload is wrong: ${topic} has not come whole.`);
  };
  broker.onSubscribe = (topic) => {
    const publish = () => broker.publish(topic, payloadOf(+topic.split("/")[1]), { QoS: 1 });
    for (let round = 0; round <= ROUNDS; round++) devices.at(devices.now + (round + 1) * MESSAGE_INTERVAL, publish);
  };
}

/** `run(plan, settings)` gives what a workload reports. */
export function networkFigures(run) {
  const each = (entries, figure) => Object.fromEntries(entries.map(([name, value]) => [name, figure(value)]));
  const bySize = (plan, machine) =>
    each(Object.entries(SIZES), (size) => async () => (await run({ ...plan, size }, { ...machine, script })).figure);
  return each(
    WORKS.map((work) => [work, work]),
    (work) => ({
      instructions: bySize({ work, rounds: ROUNDS }, MACHINE),
      peakBytes: bySize({ work, rounds: 1, isWeighed: true }, TIGHT_MACHINE),
    }),
  );
}
