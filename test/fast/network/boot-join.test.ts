/** The join that `ssid=` asks for: the simulation's model, and the set-up that a build has, run on the simulated driver. */
import { readFileSync } from "node:fs";
import { describe, expect, test } from "@jest/globals";
import WiFi from "embedded:network/interface/wifi";
import Time from "time";
import Timer from "timer";
import OlderWiFi from "wifi";
import { delay, spawn } from "xs-rtos";
import { WiFiLink } from "xs-rtos/net";
import { simulate } from "xs-rtos/simulator";

const CONFIG = { ssid: "Home", password: "secret", sntp: "time.test" };
const DATE = Date.UTC(2031, 4, 5);
const target = "esp32/nodemcu";
const link = () => new WiFiLink({ io: WiFi, SSID: "Home", password: "secret" });

const source = readFileSync("ports/moddable/network-setup.js", "utf8")
  .replace(/^import .*/gm, "")
  .replace("export default", "return");
const makeSetup = new Function("native", "WiFi", "config", "SNTP", "Time", "Timer", source);

/** As the SDK's client behaves. `change` has each reply first. */
const sntpOn = ({ network, change = (reply) => reply }) =>
  class {
    static error = -1;
    static readable = 2;
    reply = Buffer.alloc(48);
    constructor({ host }, callback) {
      const ms = network.timeAt(host);
      if (!ms) return void Timer.set(() => callback(-1), 25_000) as never;
      this.reply.set([0x24, 2]);
      this.reply.writeUInt32BE((ms / 1000 + 2_208_988_800) >>> 0, 40);
      this.reply = change(this.reply);
      Timer.set(() => (this as any).callback(2, this.reply.length), 0);
    }
    read() {
      return new Uint8Array(this.reply).buffer;
    }
    close() {}
  };

function boot(kind, script, main = (_network): unknown => undefined, config: object = CONFIG) {
  const run: any = {};
  const startMain = () => {
    run.mainAt = Math.round(run.devices.now);
    run.addressInMain = run.network.station.address;
    main(run.network);
    spawn({}, () => delay(3_600_000));
  };
  const startSetup = () => {
    const { station } = run.network;
    const natives = { xs_rtos_radio_off: () => station.turnOff(), xs_rtos_radio_orders: () => station.orders };
    makeSetup((name) => natives[name], WiFi, config, sntpOn(run), Time, Timer)(startMain);
    spawn({}, () => delay(3_600_000));
  };
  run.simulation = simulate(kind === "model" ? startMain : startSetup, {
    target,
    config: kind === "model" ? { ...config } : {},
    devices(devices) {
      const { network } = devices;
      const home = network.accessPoint("Home", { password: "secret" });
      Object.assign(run, { devices, network, home, server: network.timeServer("time.test", { date: DATE }) });
      script(run);
    },
  });
  return run;
}

describe.each(["model", "set-up"])("the %s", (kind) => {
  test("calls main on the network, with the clock set", async () => {
    const run = boot(kind, () => {});
    await run.simulation.runFor(2000);
    expect(run).toMatchObject({ mainAt: kind === "model" ? 0 : 1500, addressInMain: "192.168.4.2" });
    expect(Math.abs(run.devices.clock.now - (DATE + 2000))).toBeLessThan(1000);
  });

  test.each([
    ["a wrong password", 1125, ({ home }) => home.set({ password: "new" })],
    ["a refusal", 1125, ({ home }) => home.refuse(3)],
    ["an access point out of reach", 2000, ({ home }) => home.disconnect()],
    ["a join that hangs", 15_000, ({ home }) => home.set({ joinTime: Infinity })],
  ])("calls main off the network after %s, and joins once that is mended", async (_, time, script) => {
    const run = boot(kind, script);
    await run.simulation.runFor(200_000);
    expect(run).toMatchObject({ mainAt: kind === "model" ? 0 : time, addressInMain: undefined });
    run.home.connect();
    run.home.set({ password: "secret", joinTime: 1500 });
    await run.simulation.runFor(62_000);
    expect(run.network.radio.state).toBe("connected");
    expect(run.devices.clock.now).toBeGreaterThan(DATE);
  });

  test("calls main though the time server never answers, and asks again", async () => {
    const run = boot(kind, ({ server }) => server.disconnect());
    await run.simulation.runFor(100_000);
    expect(run).toMatchObject({ mainAt: kind === "model" ? 0 : 15_000, addressInMain: "192.168.4.2" });
    expect(run.devices.clock.now).toBe(100_000);
    run.server.connect();
    await run.simulation.runFor(60_000);
    expect(run.devices.clock.now).toBeGreaterThan(DATE);
  });

  test("leaves the clock alone with no sntp", async () => {
    const run = boot(kind, () => {}, undefined, { ...CONFIG, sntp: "" });
    await run.simulation.runFor(2000);
    expect([run.addressInMain, run.devices.clock.now]).toEqual(["192.168.4.2", 2000]);
  });

  test("tries again after pauses that double up to 30 s, with the radio off", async () => {
    const run = boot(kind, ({ devices, home }) => devices.at(10_000, () => (home.drop(), home.disconnect())));
    await run.simulation.runFor(150_000);
    const times = (state) => run.network.radio.changes.filter((each) => each.state === state && each.time > 10_000);
    expect(times("joining").map(({ time }) => time / 1000)).toEqual([11, 15, 21, 31, 49, 81, 113, 145]);
    expect(times("off").map(({ time }) => time / 1000)).toEqual([13, 17, 23, 33, 51, 83, 115, 147]);
  });

  describe.each([
    ["joined", () => {}],
    ["between attempts", ({ home }) => home.refuse()],
  ])("when %s", (_, script) => {
    test.each([
      ["leave()", () => link().leave()],
      ["the older module's off", () => (OlderWiFi.mode = OlderWiFi.Mode.off)],
      ["a disconnect()", () => new WiFi({}).disconnect()],
    ])("does not join again after %s", async (_, main) => {
      const run = boot(kind, script, main);
      await run.simulation.runFor(100_000);
      expect(run.network.radio.times.connected).toBeLessThan(1);
    });
  });
});

test.each<[string, (reply: Buffer) => Buffer]>([
  ["is not synchronized", (reply) => reply.fill(0xe4, 0, 1)],
  ["refuses", (reply) => reply.fill(0, 1, 2)],
  ["has stratum 16", (reply) => reply.fill(16, 1, 2)],
  ["leaves the time blank", (reply) => reply.fill(0, 40)],
  ["sends too little", (reply) => reply.subarray(0, 20)],
])("the set-up takes no time from a server that %s, and asks again", async (_, change) => {
  let count = 0;
  const run = boot("set-up", (run) => (run.change = (reply) => (count++ ? reply : change(reply))));
  await run.simulation.runFor(60_000);
  expect([run.mainAt, run.devices.clock.now]).toEqual([1500, 60_000]);
  await run.simulation.runFor(2000);
  expect(new Date(run.devices.clock.now).getUTCFullYear()).toBe(2031);
});

test("an access point that no script names takes any password, and the clock has the default date", async () => {
  let seen;
  function* body() {
    seen = [new Date().getUTCFullYear(), link().isJoined, yield* link().join(), link().isJoined];
  }
  await simulate(() => void spawn({}, body), { target, config: { ssid: "Home" } }).runFor(5000);
  expect(seen).toEqual([2026, false, undefined, true]);
});

test("a date that a script gave stands", async () => {
  const run = boot("model", ({ devices }) => devices.clock.set(5000));
  await run.simulation.runFor(1000);
  expect(run.devices.clock.now).toBe(6000);
});

test("hopeless attempts stop when nothing else will happen, and go on when the script mends the cause", async () => {
  const simulation = simulate(() => void spawn({}, () => delay(1)), {
    config: { ssid: "Home" },
    devices: ({ network }) => network.accessPoint("Home").disconnect(),
  });
  const { network } = simulation.devices;
  await simulation.runFor(3_600_000);
  expect(network.radio.times.joining).toBe(10_000);
  network.accessPoint("Home").connect();
  await simulation.runFor(32_000);
  expect(network.radio.state).toBe("connected");
});
