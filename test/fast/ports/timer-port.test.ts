import { afterEach, expect, test } from "@jest/globals";
import { delay, Interrupt, now, spawn } from "xs-rtos";
import { createTimerPort } from "../../../ports/moddable/timer-port.js";
import { start, stop } from "../../../src/core/start.js";

afterEach(stop);

const HOUR = 3_600_000;

/** Starts `main` on a fake Moddable host, where time passes only when idle and when `host.time` is moved. */
function boot(main, { firstTick = 0, Digital = undefined } = {}) {
  let request;
  const host = {
    time: 0,
    callbacks: 0,
    faults: [],
    runUntil(end) {
      while (request && request.at <= end) {
        const { at, callback } = request;
        request = undefined;
        host.time = Math.max(host.time, at);
        host.callbacks++;
        callback();
      }
      host.time = Math.max(host.time, end);
    },
  };
  const port = createTimerPort({
    ticks: () => (firstTick + Math.floor(host.time)) | 0,
    callAfter: (ms, callback) => (request = { at: host.time + ms, callback }),
    Digital,
    log() {},
    warn() {},
    fault: (error) => host.faults.push(String(error)),
  });
  start(port, () => main(host));
  return host;
}

function recordWakes(times, wait) {
  spawn({ priority: 2 }, function* () {
    for (;;) {
      yield* delay(wait);
      times.push(now());
    }
  });
}

test.each([0, 2 ** 31 - 5, 2 ** 32 - 5])("delays are exact when the ticks start at %d", (firstTick) => {
  const times = [];
  boot(() => recordWakes(times, 4), { firstTick }).runUntil(12);
  expect(times).toEqual([4, 8, 12]);
});

test("a wait of 60 days ends on time, with a callback an hour", () => {
  const times = [];
  const host = boot(() => recordWakes(times, 1440 * HOUR));
  host.runUntil(1440 * HOUR);
  expect([times, host.callbacks]).toEqual([[1440 * HOUR], 1441]);
});

test("now() holds still when the host's clock is set back", () => {
  const host = boot(() => {});
  host.runUntil(100);
  expect(now()).toBe(100);
  host.time -= 50;
  expect(now()).toBe(100);
  host.time += 7;
  expect(now()).toBe(107);
});

test("a busy task is preempted, and the host gets its turns", () => {
  const times = [];
  const host = boot((clock) => {
    recordWakes(times, 7);
    spawn({ priority: 1 }, function* () {
      for (;;) clock.time += 0.125;
    });
  });
  host.runUntil(100);
  expect(times.slice(0, 3)).toEqual([7, 14, 21]);
  expect(host.callbacks).toBeGreaterThan(5);
});

test("a timer interrupt keeps its phase, counts the periods that it missed, and stops when closed", () => {
  const times = [];
  let interrupt;
  const host = boot(() => (interrupt = new Interrupt({ period: 2.5 }, (_, time) => times.push(time))));
  host.runUntil(5);
  host.time = 16;
  host.runUntil(20);
  interrupt.close();
  host.runUntil(40);
  expect([times, interrupt.dropped, interrupt.raised]).toEqual([[3, 5, 16, 18, 20], 3, 8]);
});

test("a pin interrupt is a Digital, and wakes an idle kernel", () => {
  const inputs = [];
  class Digital {
    static InputPullUp = 1;
    static Rising = 1;
    static Falling = 2;
    constructor(options) {
      inputs.push(Object.assign(this, options, { isOpen: true }));
    }
    read = () => 1;
    close = () => Object.assign(this, { isOpen: false });
  }
  const events = [];
  let interrupt;
  const host = boot(() => (interrupt = new Interrupt({ pin: 4, pull: "up" }, (...event) => events.push(event))), {
    Digital,
  });
  host.runUntil(30);
  inputs[0].onReadable();
  host.runUntil(30);
  interrupt.close();
  expect([events, inputs]).toMatchObject([[[1, 30]], [{ pin: 4, mode: 1, edge: 3, isOpen: false }]]);
});

test.each([
  [{ pin: 4 }, "no device.io.Digital"],
  [{ period: 0.5 }, "at least 1 ms"],
])("the interrupt %j is refused", (options, message) => {
  expect(boot(() => new Interrupt(options, () => {})).faults).toEqual([expect.stringContaining(message)]);
});
