import { describe, expect, test } from "@jest/globals";
import WiFi from "embedded:network/interface/wifi";
import Net from "moddable:net";
import OlderWiFi from "wifi";
import { now } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";

function boot(main, options = {}) {
  const events: unknown[] = [];
  const say = (...what) => void events.push([Math.round(now()), ...what]);
  const simulation = simulate(() => main(say), {
    devices: ({ network }) => void network.accessPoint("Home", { password: "secret", joinTime: 1000, ...options }),
  });
  const { network } = simulation.devices;
  return { simulation, network, home: network.accessPoint("Home"), events };
}

const HOME = { SSID: "Home", password: "secret" };

function joinWith(options) {
  return (say) =>
    new WiFi({
      onChanged(property) {
        say(this[property]);
      },
    }).connect(options);
}

describe("the ECMA-419 interface", () => {
  const JOINED = [
    [750, 400],
    [1000, 500],
    [1000, "192.168.4.2"],
  ];

  test("associates, gets an address, and notices a silent access point after 6 s", async () => {
    const { simulation, home, events, network } = boot(joinWith(HOME));
    simulation.devices.at(2000, () => home.disconnect());
    await simulation.runFor(10_000);
    expect(events).toEqual([...JOINED, [8000, 200]]);
    expect(network.radio.times).toEqual({ off: 0, joining: 3000, connected: 7000, sending: 0, receiving: 0 });
    expect(network.radio.changes.map(({ state }) => state)).toEqual(["joining", "connected", "joining"]);
  });

  test("outlasts a short fade, and hears at once that it was dropped", async () => {
    const { simulation, home, events } = boot(joinWith(HOME));
    simulation.devices.at(2000, () => home.disconnect());
    simulation.devices.at(7000, () => home.connect());
    simulation.devices.at(9000, () => home.drop());
    await simulation.runFor(20_000);
    expect(events).toEqual([...JOINED, [9000, 200]]);
  });

  test.each([
    [{ SSID: "Home", password: "guess" }, 750, /password for Wi-Fi "Home"/],
    [{ SSID: "Away" }, 2000, /No access point is named "Away".*--devices/],
  ])("fails to join with %j, and the user is told why", async (options, time, note) => {
    const { simulation, events, network } = boot(joinWith(options));
    await simulation.runFor(5000);
    expect(events).toEqual([[time, 200]]);
    expect(simulation.devices.notes).toEqual([expect.stringMatching(note)]);
    expect(network.radio.state).toBe("joining");
  });

  test("refuses a second connect, scans, and joins sooner with a static address", async () => {
    const { simulation, events } = boot((say) => {
      const wifi = new WiFi({ onChanged: (property) => property === "address" && say(wifi.address) });
      wifi.configure({ static: { address: "10.0.0.9", mask: "255.0.0.0", gateway: "10.0.0.1" } });
      wifi.connect(HOME);
      expect(() => wifi.connect(HOME)).toThrow("already connecting");
      wifi.scan({ onFound: ({ SSID, RSSI }) => say(SSID, RSSI), onComplete: () => say("complete") });
    });
    await simulation.runFor(5000);
    expect(events).toEqual([
      [750, "10.0.0.9"],
      [2000, "Home", -60],
      [2000, "complete"],
    ]);
  });
});

describe("the older modules", () => {
  test("try again by themselves, and share the driver with net", async () => {
    const { simulation, home, events, network } = boot((say) => {
      new OlderWiFi({ ssid: "Home", password: "secret" }, (message) => {
        say(message, Net.get("SSID"), Net.get("IP"));
        if (message !== OlderWiFi.gotIP) return;
        Net.resolve("known.test", say);
        Net.resolve("unknown.test", (...answer) => (say(...answer), OlderWiFi.disconnect()));
      });
    });
    home.refuse(2);
    const address = network.dns.addressOf("known.test");
    await simulation.runFor(5000);
    expect(events).toEqual([
      [2250, "connect", "Home", undefined],
      [2500, "gotIP", "Home", "192.168.4.2"],
      [2521, "known.test", address],
      [2521, "unknown.test", undefined],
      [2521, "disconnect", undefined, undefined],
    ]);
  });

  test("report a wrong password as -1, after six tries", async () => {
    const { simulation, events } = boot((say) => new OlderWiFi({ ssid: "Home", password: "guess" }, say));
    await simulation.runFor(10_000);
    expect(events).toEqual([[4500, "disconnect", -1]]);
  });
});
