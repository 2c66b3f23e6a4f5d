/** Random bursts at 115,200 baud or less, beside random busy tasks, with the default settings. */
import Serial from "embedded:io/serial";
import { delay, spawn, spend } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import { list, pick, record, testProperties, type ValueOf, Verdict } from "./properties.js";
import { runs } from "./runs.js";

const programs = record({
  baud: pick(57_600, 115_200, 115_200),
  at: pick(1, 4, 7.5, 23),
  length: pick(100, 500, 1024),
  tasks: list(record({ priority: pick(1, 2), step: pick(0.05, 0.3, 1), rest: pick(0, 0, 3, 10) }), 3, 1),
});

async function judge({ baud, at, length, tasks }: ValueOf<typeof programs>) {
  const verdict = new Verdict<"bytes">();
  let received = 0;
  const simulation = simulate(() => {
    const serial: any = new Serial({
      ...{ port: 1, baud, receive: 16, transmit: 17, format: "buffer" },
      onReadable: () => (received += serial.read().byteLength),
    } as any);
    for (const { priority, step, rest } of tasks) {
      spawn({ priority }, function* () {
        for (let spent = step; ; spent += step) {
          spend(step);
          if (rest && spent % 12 < step) yield* delay(rest);
        }
      });
    }
  });
  simulation.devices.at(at, () => simulation.devices.serial(1).send(new Uint8Array(length)));
  await simulation.runFor(at + (length * 10_000) / baud + 30);
  verdict.require("bytes", received === length, `${received} of ${length} bytes arrived`);
  return verdict;
}

testProperties({ bytes: "busy tasks lose no byte of a serial port's" }, programs, judge, runs(60, 50));
