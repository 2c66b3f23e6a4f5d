import { describe, expect, test } from "@jest/globals";
import WiFi from "embedded:network/interface/wifi";
import fc from "fast-check";
import Time from "time";
import { deepSleep, delay, now, Queue, select, spawn, spend, TIMEOUT } from "xs-rtos";
import { NetworkError, TcpSocket, WiFiLink } from "xs-rtos/net";
import { simulate } from "xs-rtos/simulator";
import { runs } from "../properties/runs.js";
import { clients, CUTS, inTask, splits, splitStreams, textOf } from "./world.js";

const PLC = { host: "plc.test", port: 502 };
const CHIPS = ["esp32", "esp8266"];

/** The result, or the code of the NetworkError. */
function* outcome(call: () => any): any {
  try {
    const result = yield* call();
    return result instanceof Uint8Array ? textOf(result) : result;
  } catch (error) {
    if (error instanceof NetworkError) return `threw ${error.code}`;
    throw error;
  }
}

/** Runs `body` with a connected socket, whose server gives each connection to `serve`. */
function talk(
  serve: (connection: any, world: any) => unknown,
  body: (socket: any, world: any) => any,
  options: any = {},
) {
  const { target, ...socketOptions } = options;
  let world;
  return inTask(
    (network, devices) => {
      const after = (ms, action) => devices.at(devices.now + ms, action);
      world = { network, after, server: network.tcpServer(options.host ?? PLC.host, { port: PLC.port }) };
      world.server.onConnection = (connection) => serve(connection, world);
    },
    function* () {
      const socket = new TcpSocket({ ...PLC, ...socketOptions });
      yield* socket.connect();
      return yield* body(socket, world);
    },
    target,
  );
}

const echo = (connection) => (connection.onData = (data) => connection.send(data));
const mute = () => {};
const sayAndClose = (text) => (connection) => [connection.send(text), connection.close()];

test("it writes, and reads counts, lines and what there is", async () => {
  const results = await talk(echo, function* (socket) {
    yield* socket.write("abcdé\r\n\nrest");
    return [
      textOf(yield* socket.read(3)),
      yield* socket.readLine(),
      yield* socket.readLine(),
      textOf(yield* socket.readAvailable()),
      yield* socket.read(1, 100),
    ];
  });
  expect(results).toEqual(["abc", "dé", "", "rest", TIMEOUT]);
});

test("it takes a member of device.network, and a read is a case of select", async () => {
  const result = await inTask(
    (network) => (network.tcpServer(PLC.host, { port: PLC.port }).onConnection = echo),
    function* () {
      const socket = new TcpSocket({ ...clients().mqtt, ...PLC });
      const queue = new Queue(1);
      yield* socket.connect();
      const idle = yield* select({ line: socket.readLine(), item: queue.receive() }, 100_000);
      yield* socket.write("hello\n");
      return [idle, yield* select({ line: socket.readLine(), item: queue.receive() })];
    },
  );
  expect(result).toEqual([TIMEOUT, expect.objectContaining({ value: "hello" })]);
});

test.each([
  ["close", undefined],
  ["reset", "threw lost"],
])("over TLS, a %s is told as on plain TCP", async (how, end) => {
  const results = await inTask(
    (network, devices) => {
      network.tcpServer(PLC.host, { port: PLC.port, tls: true }).onConnection = (connection) => {
        echo(connection);
        devices.at(1000, () => connection[how]());
      };
    },
    function* () {
      Time.set(Date.UTC(2026, 0) / 1000);
      const socket = new TcpSocket({ ...clients().mqtts, ...PLC, bufferSize: 4 });
      yield* socket.connect();
      yield* socket.write("one\ntwo\n");
      yield* socket.drain();
      return [yield* socket.readLine(), yield* socket.readLine(), yield* outcome(() => socket.readLine())];
    },
  );
  expect(results).toEqual(["one", "two", end]);
});

describe.each(CHIPS)("on an %s", (target) => {
  const readThree = function* (socket) {
    const results = [];
    for (let count = 3; count--;) results.push(yield* outcome(() => socket.readLine()));
    return results;
  };

  test("a clean end is told once, after the last byte", async () => {
    expect(await talk(sayAndClose("a\n"), readThree, { target })).toEqual(["a", undefined, "threw lost"]);
  });

  test.each(["reset", "wifi"])("a cut by %s is never a clean end", async (kind) => {
    const serve = (connection, { network, server, after }) => {
      connection.send("a\n");
      after(100, () => CUTS[kind](network, server));
    };
    expect(await talk(serve, readThree, { target })).toEqual(["a", "threw lost", "threw lost"]);
  });

  test("a line or a count that the close cuts short throws, and leaves its bytes", async () => {
    const body = function* (socket) {
      return [
        yield* outcome(() => socket.readLine()),
        yield* outcome(() => socket.read(5)),
        yield* outcome(() => socket.readAvailable()),
        yield* socket.read(5),
      ];
    };
    expect(await talk(sayAndClose("21."), body, { target })).toEqual(["threw lost", "threw lost", "21.", undefined]);
  });

  test("what came before a reset is read after it, where the driver can", async () => {
    const serve = (connection, { after }) => [connection.send("a\nb\n"), after(100, () => connection.reset())];
    const body = function* (socket) {
      yield* delay(1000);
      return yield* readThree(socket);
    };
    const second = target === "esp32" ? "b" : "threw lost";
    expect(await talk(serve, body, { target, bufferSize: 2 })).toEqual(["a", second, "threw lost"]);
  });

  test.each([
    ["close", undefined],
    ["reset", "threw lost"],
  ])("a connection, its bytes and its %s can all come while the chip is busy", async (how, end) => {
    const serve = (connection) => [connection.send("a\nb\n"), connection[how]()];
    const body = function* (socket) {
      socket.close();
      spawn({ priority: 2 }, function* () {
        yield* delay(1);
        spend(200);
      });
      yield* socket.connect();
      return [yield* outcome(() => socket.write("x", 1000)), ...(yield* readThree(socket))];
    };
    const lines = how === "reset" && target === "esp8266" ? ["threw lost", "threw lost"] : ["a", "b"];
    expect(await talk(serve, body, { target, host: "10.0.0.1", bufferSize: 2 })).toEqual(["threw lost", ...lines, end]);
  });

  test("a write that finds a reset loses no answer that came before it, where the driver can read it", async () => {
    const serve = (connection, { after }) => after(50, () => [connection.send("no\n"), connection.reset()]);
    const body = function* (socket) {
      spend(200);
      return [yield* outcome(() => socket.write("x")), yield* outcome(() => socket.readLine())];
    };
    expect(await talk(serve, body, { target })).toEqual(["threw lost", target === "esp32" ? "no" : "threw lost"]);
  });

  test("a write after the peer's close throws, and what is unread still ends cleanly", async () => {
    const body = function* (socket) {
      yield* delay(1000);
      return [yield* outcome(() => socket.write("x")), socket.isConnected, ...(yield* readThree(socket))];
    };
    expect(await talk(sayAndClose("a\nb\n"), body, { target, bufferSize: 2 })).toEqual([
      "threw lost",
      false,
      "a",
      "b",
      undefined,
    ]);
  });

  test.each([
    ["closes when it has the bytes", (connection) => (connection.onData = () => connection.close()), undefined],
    [
      "answers with more than is read, and closes",
      (connection) => (connection.onData = () => sayAndClose("x".repeat(600))(connection)),
      undefined,
    ],
    [
      "has sent more than is read, and closes",
      (connection) => [connection.send("x".repeat(600)), (connection.onData = () => connection.close())],
      undefined,
    ],
    [
      "closes, and never gets them",
      (connection, { after, server }) => after(995, () => [connection.close(), server.disconnect()]),
      "threw lost",
    ],
    ["is out of reach", (_connection, { server }) => server.disconnect(), "threw silent"],
  ])("drain() with a peer that %s", async (_name, serve, expected) => {
    const body = function* (socket) {
      yield* delay(1000);
      yield* socket.write("x");
      yield* delay(1);
      // The driver then has the acknowledgement and the close to deliver together.
      spend(100);
      return yield* outcome(() => socket.drain());
    };
    expect(await talk(serve, body, { target })).toBe(expected);
  });

  test("what is written before close() arrives, through an outage and with bytes unread", async () => {
    let heard = "";
    const serve = (connection) => {
      connection.send("x".repeat(2000));
      connection.onData = (data) => (heard += textOf(data));
    };
    const body = function* (socket, { network, after }) {
      yield* delay(500);
      network.disconnect();
      after(2000, () => network.connect());
      yield* socket.write("y".repeat(2500));
      socket.close();
      yield* delay(10_000);
      return network.openSockets;
    };
    expect([await talk(serve, body, { target }), heard]).toEqual([0, "y".repeat(2500)]);
  });

  test("a stream that is split and cut anywhere gives its start, and a clean end only if whole", async () => {
    const text = Array.from({ length: 60 }, (_, index) => index).join();
    const cut = fc.constantFrom("none", "reset", "abandon", "wifi");
    const property = fc.asyncProperty(
      splits,
      cut,
      fc.nat(60),
      fc.nat(9),
      fc.boolean(),
      async (lengths, kind, time, pause, answers) => {
        const serve = (connection, { network, after }) => {
          splitStreams(network, lengths);
          connection.send(text);
          if (kind !== "none")
            after((1 + time) / 2, () =>
              CUTS[kind](network, { connections: [connection], abandon: () => connection.abandon() }),
            );
          after(kind === "none" ? 0 : 15, () => connection.close());
        };
        const body = function* (socket, { network }) {
          for (let read = ""; ;) {
            const piece = yield* outcome(() => socket.readAvailable());
            if (piece === undefined || piece.startsWith("threw")) return [read, piece, network.openSockets];
            read += piece;
            if (answers) yield* outcome(() => socket.write("ok"));
            yield* delay(pause);
          }
        };
        const [read, end, openSockets] = await talk(serve, body, { target, bufferSize: 16 });
        expect([read, openSockets]).toEqual([end ? text.slice(0, read.length) : text, 0]);
        if (kind === "none") expect(end).toBeUndefined();
      },
    );
    await fc.assert(property, runs(600, 502));
  });
});

describe("silence", () => {
  const timed = (wait) =>
    function* (socket) {
      const start = now();
      return [yield* outcome(() => wait(socket)), Math.round((now() - start) / 1000), socket.isConnected];
    };
  const late = (connection, { after }) => after(100_000, () => connection.send("a\n"));
  const trickle = (connection, { after }) =>
    [..."abcd\n"].forEach((each, index) => after(20_000 * (index + 1), () => connection.send(each)));

  test.each<[string, any, any, unknown[]]>([
    ["ends a read with no timeout", mute, (socket) => socket.readLine(), ["threw silent", 30, false]],
    ["is counted from the last byte", trickle, (socket) => socket.readLine(), ["abcd", 100, true]],
    ["leaves a timeout alone", mute, (socket) => socket.readLine(50_000), [TIMEOUT, 50, true]],
    ["leaves Infinity alone", late, (socket) => socket.readLine(Infinity), ["a", 100, true]],
    ["leaves an idle socket alone", mute, () => delay(100_000), [undefined, 100, true]],
    [
      "ends a write that the peer does not take",
      (connection) => connection.pause(),
      (socket) => socket.write(new Uint8Array(80_000)),
      ["threw silent", 31, false],
    ],
  ])("%s", async (_name, serve, wait, expected) => {
    expect(await talk(serve, timed(wait))).toEqual(expected);
  });

  test("is not counted for a reader that was deleted", async () => {
    const body = function* (socket) {
      const reader = spawn({ priority: 2 }, () => socket.readLine());
      yield* delay(1000);
      reader.delete();
      yield* delay(60_000);
      return socket.isConnected;
    };
    expect(await talk(mute, body)).toBe(true);
  });
});

describe("connect()", () => {
  test.each<[string, (network: any, server: any) => unknown, string, RegExp]>([
    ["no name server", (network) => network.dns.disconnect(), "dns", /^Cannot connect socket plc.test:502: /],
    ["a stopped server", (_network, server) => server.stop(), "unreachable", /refused/],
    ["a server out of reach", (_network, server) => server.disconnect(), "unreachable", /nothing answered/],
  ])("throws with %s, and keeps no socket", async (_name, breakIt, code, message) => {
    const [error, openSockets] = await inTask(
      (network) => breakIt(network, network.tcpServer(PLC.host, { port: PLC.port })),
      function* (network) {
        try {
          yield* new TcpSocket(PLC).connect();
        } catch (error) {
          return [error, network.openSockets];
        }
      },
    );
    expect([error.name, error.code, error.message, openSockets]).toEqual([
      "NetworkError",
      code,
      expect.stringMatching(message),
      0,
    ]);
  });

  test("begins afresh after an end, a timeout or a close, and tasks share an attempt", async () => {
    let count = 0;
    const serve = (connection) => sayAndClose(`${++count}\nleft over`)(connection);
    const body = function* (socket, { network }) {
      const results = [yield* socket.readLine()];
      yield* delay(100);
      results.push(yield* socket.connect(25), network.openSockets);
      spawn({ priority: 2 }, () => socket.connect(5));
      yield* socket.connect();
      results.push(yield* socket.readLine());
      socket.close();
      results.push(yield* outcome(() => socket.readLine()), yield* outcome(() => socket.write("x")));
      yield* socket.connect();
      return [...results, yield* socket.readLine()];
    };
    expect(await talk(serve, body)).toEqual(["1", TIMEOUT, 0, "2", "threw lost", "threw lost", "3"]);
  });

  test("and every other wait throws when another task closes the socket", async () => {
    const body = function* (socket) {
      const closeSoon = () =>
        spawn({ priority: 2 }, function* () {
          yield* delay(5);
          socket.close();
        });
      const results = [];
      for (const wait of [
        () => socket.read(1),
        () => socket.write(new Uint8Array(9000)),
        () => (socket.close(), socket.connect()),
      ]) {
        yield* socket.connect();
        closeSoon();
        results.push(yield* outcome(wait));
      }
      return results;
    };
    expect(await talk(mute, body)).toEqual(["threw lost", "threw lost", "threw lost"]);
  });
});

test.each<[object, RegExp]>([
  [{ host: "a.test" }, /port must be/],
  [{ port: 502 }, /host must be/],
  [{ ...PLC, buffer: 1 }, /each option must be/],
  [{ ...PLC, bufferSize: 0 }, /bufferSize must be/],
])("a bad option is named (%#)", (options, message) => {
  expect(() => new TcpSocket(options as any)).toThrow(message);
});

describe("a sleep after a write", () => {
  const LOSS = [expect.stringMatching(/slept or restarted before its last bytes for port 502.*drain\(\)/)];

  test.each<[string, (socket: any, network: any) => any, unknown[]]>([
    ["loses what TCP had yet to send", () => delay(5), LOSS],
    ["loses it after a close too", (socket) => (socket.close(), delay(5)), LOSS],
    [
      "loses it to leave() too",
      () => (new WiFiLink({ io: WiFi, SSID: "Home" }).leave(), delay(5)),
      [expect.stringContaining("left Wi-Fi before")],
    ],
    ["loses nothing after drain()", (socket) => socket.drain(), []],
    ["is not to blame in an outage", (socket, network) => (network.disconnect(), socket.drain(500)), []],
  ])("%s", async (_name, finish, notes) => {
    const main = () =>
      spawn({}, function* () {
        const socket = new TcpSocket(PLC);
        yield* socket.connect();
        yield* socket.write(new Uint8Array(2000));
        yield* finish(socket, simulation.devices.network);
        deepSleep({ ms: Infinity });
      });
    const devices = ({ network }) => void network.tcpServer(PLC.host, { port: PLC.port });
    const simulation = simulate(main, { config: { ssid: "Home" }, devices });
    await simulation.runFor(2000);
    expect(simulation.devices.notes).toEqual(notes);
  });
});
