import Digital from "embedded:io/digital";
import Preference from "preference";
import Time from "time";
import HostTimer from "timer";
import { describe, expect, test } from "@jest/globals";
import * as rtos from "xs-rtos";
import {
  bootCause,
  configure,
  deepSleep,
  delay,
  Interrupt,
  log,
  now,
  retained,
  saveRetained,
  spawn,
  spend,
  Timer,
} from "xs-rtos";
import { explore, simulate } from "xs-rtos/simulator";
import counter from "../../support/power/firmware/counter.js";

async function logsOf(main: () => unknown, ms: number, options = {}) {
  const simulation = simulate(main, options);
  await simulation.runFor(ms);
  return simulation.logs;
}

/** Does `first` at power-on, and at later boots only logs why. */
const once = (first: () => unknown) => () => (bootCause() === "power-on" ? first() : log(bootCause()));

describe("deep sleep", () => {
  test("boots the firmware again with fresh modules, in every simulation", async () => {
    const expected = ["power-on 1 1 0", "timer 2 1 0", "timer 3 1 0"];
    expect(await logsOf(counter, 2500)).toEqual(expected);
    expect(await logsOf(counter, 2500)).toEqual(expected);
  });

  test("starts the chip's clocks again, while the date, storage and the script go on", async () => {
    let scripts = 0;
    const main = () => {
      const boots = (Preference.get("app", "boots") ?? 0) + 1;
      Preference.set("app", "boots", boots);
      log(boots, now(), Time.ticks, Date.now() % 100_000);
      deepSleep({ ms: 1000 });
    };
    const logs = await logsOf(main, 2500, { devices: () => void scripts++ });
    expect({ logs, scripts }).toEqual({ logs: ["1 0 0 0", "2 0 0 1000", "3 0 0 2000"], scripts: 1 });
  });

  const callers: Record<string, (sleep: () => void) => unknown> = {
    main: (sleep) => sleep(),
    "a task": (sleep) =>
      spawn({ priority: 2 }, function* () {
        sleep();
      }),
    "a handler": (sleep) => new Interrupt({ period: 1 }, sleep),
    "a timer": (sleep) => new Timer({ period: 1 }, sleep).start(),
    "Moddable's timer": (sleep) => HostTimer.set(sleep, 1),
    "the idle hook": (sleep) => configure({ onIdle: sleep }),
    "an async function": (sleep) => void (async () => (await null, sleep()))(),
    "a clean-up": (sleep) => {
      const task = spawn({}, function* () {
        try {
          yield* delay(9);
        } finally {
          sleep();
        }
      });
      HostTimer.set(() => task.delete(), 1);
    },
  };
  test.each(Object.keys(callers))("from %s, nothing more of that boot has any effect", async (caller) => {
    const heard: unknown[] = [];
    const simulation = simulate(
      once(() => {
        configure({ onFault: (error) => heard.push(error) });
        HostTimer.repeat(() => heard.push("timer"), 5);
        spawn({}, function* () {
          yield* delay(5);
          heard.push("task");
        });
        callers[caller](() => {
          try {
            deepSleep({ ms: 10 });
          } finally {
            for (const action of [() => log("finally"), () => Preference.set("app", "late", 1)])
              expect(action).toThrow();
          }
        });
      }),
    );
    await simulation.runFor(50);
    expect({ logs: simulation.logs, heard, late: Preference.get("app", "late") }).toEqual({
      logs: ["timer"],
      heard: [],
      late: undefined,
    });
  });

  test("frees the pins, and an output stops driving its own", async () => {
    const simulation = simulate(() => {
      new Digital({ pin: 2, mode: Digital.Output }).write(1);
      new Interrupt({ pin: 4, edge: "rising" }, () => {});
      HostTimer.set(() => deepSleep({ ms: 10 }), 5);
    });
    await simulation.runFor(10);
    expect([simulation.devices.power.state, simulation.devices.pin(2).level]).toEqual(["deep-sleep", undefined]);
    await simulation.runFor(7);
    expect([simulation.devices.power.boots, simulation.devices.pin(2).level]).toEqual([2, 1]);
  });

  test.each([
    ["when it gets the level", 30, "pin", 30],
    ["at once if it has it", 0, "pin", 0],
    ["or the timer, if that is first", 500, "timer", 100],
  ])("a pin ends it %s", async (_name, time, cause, wakesAt) => {
    const main = once(() => deepSleep({ ms: 100, pin: 4, level: 1 }));
    const simulation = simulate(main, { devices: (devices) => devices.at(time, () => devices.pin(4).set(1)) });
    await simulation.runUntil(() => simulation.logs.length > 0);
    expect(simulation.now).toBeCloseTo(wakesAt, 1);
    await simulation.runFor(1000);
    expect(simulation.logs).toEqual([cause]);
  });

  test.each([
    ["a Digital's pull-up", () => new Digital({ pin: 4, mode: Digital.InputPullUp }), "pin 30"],
    ["an Interrupt's", () => new Interrupt({ pin: 4, pull: "up" }, () => {}), "pin 30"],
    ["no pull", () => new Digital({ pin: 4, mode: Digital.Input }), "timer 100"],
    ["none once it is closed", () => new Digital({ pin: 4, mode: Digital.InputPullUp }).close(), "timer 100"],
  ])("the wake pin keeps %s, and only until the next boot", async (_name, open, wake) => {
    const main = () => {
      if (bootCause() !== "power-on") return log(bootCause(), Date.now() % 1000);
      open();
      deepSleep({ ms: 100, pin: 4, level: 1 });
    };
    const simulation = simulate(main, {
      devices: (devices) => (devices.pin(4).set(0), devices.at(30, () => devices.pin(4).disconnect())),
    });
    await simulation.runFor(200);
    expect([simulation.logs, simulation.devices.pin(4).level]).toEqual([[wake], undefined]);
  });

  const endings = { deepSleep: () => deepSleep({ ms: 10 }), restart: () => (globalThis as any).System.restart() };
  const places: Record<string, (end: () => void) => unknown> = {
    ...callers,
    "a critical section": (end) =>
      spawn({}, function* () {
        rtos.critical(end);
      }),
  };
  describe.each(Object.keys(endings))("%s", (ending) => {
    test.each(Object.keys(places))("from %s counts the edges that came during the last call", async (place) => {
      const main = () => {
        const rain = retained("rain", { tips: 0 });
        if (bootCause() !== "power-on") return log(rain.tips);
        // Its handler asks too, as a button's would.
        new Interrupt({ pin: 4, edge: "rising" }, () => void (++rain.tips > 1 && endings[ending]()));
        let calls = 0;
        places[place](() => {
          if (calls++ > 0) return;
          simulation.devices.pin(4).pulse(0.1, { count: 3 });
          HostTimer.delay(2);
          endings[ending]();
        });
      };
      const simulation = simulate(() => void (bootCause() === "power-on" ? HostTimer.set(main) : main()), {
        bootTime: 0,
      });
      await simulation.runFor(50);
      expect(simulation.logs).toEqual(["3"]);
    });
  });

  test.each(["deepSleep", "restart"])(
    "a task's %s comes after the urgent task that a late edge wakes",
    async (call) => {
      const main = () => {
        const rain = retained("rain", { tips: 0 });
        if (bootCause() !== "power-on") return log(rain.tips);
        const tips = new rtos.Queue<number>(4);
        new Interrupt({ pin: 4, edge: "rising" }, () => void tips.trySend(1));
        spawn({ priority: 2 }, function* () {
          for (;;) rain.tips += yield* tips.receive();
        });
        spawn({ priority: 1 }, function* () {
          HostTimer.delay(10);
          if (call === "restart") System.restart();
          return deepSleep({ ms: 10 });
        });
      };
      const devices = (devices) => devices.at(5, () => devices.pin(4).pulse(1));
      expect(await logsOf(main, 300, { devices })).toEqual(["1"]);
    },
  );

  test("a pulse on the wake pin after the last handler still wakes the chip", async () => {
    const simulation = simulate(
      once(() => {
        new Digital({ pin: 4, mode: Digital.InputPullDown });
        // The save calls it, and so leaves an event for the last round of handlers.
        const slow = new Interrupt({}, () => HostTimer.delay(10));
        Object.defineProperty(retained("a", {}), "late", { get: () => slow.raise(), enumerable: true });
        deepSleep({ pin: 4, level: 1 });
      }),
      { devices: (devices) => devices.at(5, () => devices.pin(4).pulse(1)) },
    );
    await simulation.runFor(300);
    expect(simulation.logs).toEqual(["pin"]);
  });

  test.each([
    ["is told of", 1, false, 1],
    ["is no loss if it still wakes the chip", 50, false, 0],
    ["is no loss if the firmware has closed the pin", 1, true, 0],
  ])("an edge that a Digital's callback has not heard of at a sleep %s", async (_name, width, closes, count) => {
    const simulation = simulate(
      once(() => {
        const pin = new Digital({ pin: 4, mode: Digital.InputPullDown, edge: Digital.Rising, onReadable() {} });
        HostTimer.delay(10);
        if (closes) pin.close();
        deepSleep({ pin: 4, level: 1 });
      }),
      { devices: (devices) => devices.at(5, () => devices.pin(4).pulse(width)) },
    );
    await simulation.runFor(300);
    expect(simulation.devices.notes.filter((note) => note.includes("edge on pin 4"))).toHaveLength(count);
  });

  test("local time's zone outlasts a sleep and a reset, but not the power", async () => {
    const main = () => {
      log(Time.timezone, Time.dst, new Date(0).getHours());
      if (bootCause() !== "power-on") return;
      Object.assign(Time, { timezone: 7200, dst: 3600 });
      deepSleep({ ms: 10 });
    };
    const simulation = simulate(main);
    simulation.reset(20);
    simulation.cutPower(5, 30);
    await simulation.runFor(40);
    expect(simulation.logs).toEqual(["0 0 0", "7200 3600 3", "7200 3600 3", "0 0 0"]);
  });

  test("timeouts keep their length a year on", async () => {
    const main = () => {
      if (bootCause() === "power-on") deepSleep({ ms: 365 * 86_400_000 + 0.123 });
      spawn({}, function* () {
        for (let i = 0; i < 100; i++) yield* delay(0.7);
        log(Math.round(now()));
      });
    };
    expect(await logsOf(main, 366 * 86_400_000)).toEqual(["71"]);
  });

  test.each([
    ["none", {}, /nothing would wake the chip/],
    ["none", { pin: 4 }, /level must be/],
    ["none", { ms: -1 }, /ms must be/],
    ["esp32/esp32c3", { pin: 9, level: 0 }, /pin 9 cannot wake the esp32c3. Use one of 0, 1, 2, 3, 4, 5/],
    ["esp8266", { pin: 4, level: 0 }, /cannot wake the esp8266.*RST/],
  ])("on %s, %j is refused and the chip stays awake", (target, options, message) => {
    const simulation = simulate(() => {}, { target });
    expect(() => deepSleep(options as rtos.DeepSleepOptions)).toThrow(message);
    expect(simulation.devices.power.state).toBe("on");
  });
});

describe("resets and power cuts", () => {
  function main() {
    const state = retained("state", { saved: 0, unsaved: 0 });
    log(bootCause(), state.saved, state.unsaved);
    state.saved++;
    saveRetained();
    state.unsaved++;
    spawn({ name: "busy" }, function* () {
      spend(10);
      log("spent");
    });
  }

  test("a reset comes even in the middle of a plain call, and goes back to the last save", async () => {
    const simulation = simulate(main);
    simulation.reset(4);
    await simulation.runUntil(() => simulation.devices.power.boots === 2);
    expect(simulation.now).toBeCloseTo(4, 1);
    await simulation.runFor(20);
    simulation.devices.power.reset({ cause: "watchdog" });
    await simulation.runFor(20);
    expect(simulation.logs).toEqual(["power-on 0 0", "reset 1 0", "spent", "watchdog 2 0", "spent"]);
  });

  test("a power cut loses retained memory and the date", async () => {
    const simulation = simulate(main, { target: "esp32", devices: ({ clock }) => clock.set(Date.UTC(2030, 0)) });
    simulation.cutPower(100, 4);
    await simulation.runFor(50);
    simulation.reset();
    expect(simulation.devices.power.state).toBe("off");
    await simulation.runFor(70);
    expect(simulation.logs).toEqual(["power-on 0 0", "power-on 0 0", "spent"]);
    expect(simulation.devices.clock.now).toBe(16);
  });

  test("System.restart() is a reset", async () => {
    expect(
      await logsOf(
        once(() => (globalThis as any).System.restart()),
        205,
      ),
    ).toEqual(["reset"]);
  });

  test.each([
    ["System.restart() saves, and keeps the date", "restart", "", "40 1800000000"],
    ["System.deepSleep() saves", "deepSleep", "", "40 819195899"],
    ["a save that fails does not stop a restart", "restart", "x".repeat(400), "0 1800000000"],
  ])("on an ESP8266, %s", async (_name, call, text, line) => {
    const main = () => {
      const meter = retained("meter", { litres: 0, text: "" });
      if (bootCause() !== "power-on") return log(meter.litres, Math.floor(Date.now() / 1000));
      Object.assign(meter, { litres: 40, text });
      (globalThis as any).System[call]();
    };
    const simulation = simulate(main, { target: "esp8266", devices: ({ clock }) => clock.set(1.8e12) });
    if (call === "deepSleep") simulation.reset(100);
    await simulation.runFor(300);
    expect(simulation.logs).toEqual([line]);
    expect(simulation.warnings.map(({ message }) => /last save stands/.test(message))).toEqual(text ? [true] : []);
  });

  test("the race finder finds the instant at which a reset loses an update, and its token repeats it", async () => {
    function transfer() {
      const accounts = retained("accounts", { from: 1, to: 0 });
      if (accounts.from + accounts.to !== 1) throw new Error("The item is lost.");
      spawn({}, function* () {
        yield* delay(30);
        accounts.from = 0;
        saveRetained();
        spend(10);
        accounts.to = 1;
        saveRetained();
      });
    }
    const scenario = () => simulate(transfer, { devices: ({ power }) => power.reset({ within: 100 }) }).runFor(200);
    await scenario();
    const failure = await explore(scenario, { runs: 200 }).catch((error) => error);
    expect(failure.message).toMatch(/The item is lost/);
    await expect(explore(scenario, { replay: failure.token })).rejects.toThrow(/The item is lost/);
  });
});
