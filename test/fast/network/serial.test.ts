import { expect, test } from "@jest/globals";
import { critical, delay, now, spawn, spend, TIMEOUT } from "xs-rtos";
import { SerialPort } from "xs-rtos/serial";
import { simulate } from "xs-rtos/simulator";
import { setUartPort } from "../../../src/io/uart-port.js";
import { outcomeOf, textOf } from "./world.js";

const open = (options = {}) =>
  new SerialPort({ ...(globalThis as any).device.Serial.default, name: "modem", baud: 9600, ...options });

async function withPort(options, body) {
  const simulation = simulate(() =>
    spawn({ name: "user", priority: 1 }, function* () {
      yield* body(open(options), simulation.devices.serial(1));
    }),
  );
  await simulation.runUntil(() => simulation.task("user").state === "deleted");
  return simulation;
}

test("reads counts, lines and whatever has come, and a timeout takes nothing", async () => {
  await withPort({}, function* (port, peer) {
    peer.send("ab");
    expect([yield* port.read(3, 100), yield* port.readLine(100), port.count]).toEqual([TIMEOUT, TIMEOUT, 2]);
    peer.send("cé\r\n\nrest");
    expect(textOf(yield* port.read(3))).toBe("abc");
    expect([yield* port.readLine(), yield* port.readLine(), yield* port.readLine(0)]).toEqual(["é", "", TIMEOUT]);
    expect(textOf(yield* port.readAvailable())).toBe("rest");
  });
});

test("a reader that is deleted leaves the bytes to the next", async () => {
  await withPort({}, function* (port, peer) {
    const greedy = spawn({ priority: 3 }, () => port.read(10));
    const lines = [1, 2].map(() => spawn({ priority: 2 }, () => port.readLine()));
    peer.send("a\nb\n");
    yield* delay(100);
    greedy.delete();
    expect([yield* lines[0].join(), yield* lines[1].join()]).toEqual(["a", "b"]);
  });
});

test("writes longer than the FIFO go whole and in turn, and one that times out stops", async () => {
  await withPort({}, function* (port, peer) {
    spawn({ priority: 2 }, () => port.write("a".repeat(300)));
    yield* port.write("b".repeat(300));
    yield* delay(200);
    expect(yield* port.write("c".repeat(300), 10)).toBe(TIMEOUT);
    yield* port.write("d");
    yield* delay(500);
    // The UART last spoke of its room with 9 of its 128 bytes left to send.
    expect(peer.text).toBe("a".repeat(300) + "b".repeat(300) + "c".repeat(119) + "d");
  });
});

/** Every line that comes, until there is silence. */
function* linesOf(port) {
  const lines = [];
  for (let line; (line = yield* outcomeOf(() => port.readLine(1000))) !== TIMEOUT;) lines.push(line);
  return lines;
}

function* arrival(peer, data) {
  peer.send(data);
  yield* delay(data.length * 1.25 + 20);
}

test("a full buffer counts and reports what it drops, and only whole lines come of the rest", async () => {
  const simulation = await withPort({ bufferSize: 8 }, function* (port, peer) {
    yield* arrival(peer, "one\ntwo=12345\n");
    expect([port.count, port.dropped, yield* port.readLine()]).toEqual([8, 6, "one"]);
    yield* arrival(peer, "ok\nthr");
    expect(yield* port.readLine()).toBe("ok");
    yield* arrival(peer, "ee\nend\n");
    expect(yield* linesOf(port)).toEqual(["end"]);
    expect(() => port.read(9)).toThrow("from 1 to 8");
  });
  expect(simulation.warnings.map(({ kind, count }) => `${kind} ${count}`)).toEqual([
    "dropped-bytes 6",
    "dropped-bytes 2",
  ]);
});

test.each([255, 256, 257, 290, 600])(
  "a line of %i bytes is one error, and its neighbours are whole",
  async (length) => {
    await withPort({}, function* (port, peer) {
      const longest = "y".repeat(254);
      peer.send(`${longest}\r\n${"x".repeat(length)}\r\nRING\r\n`);
      expect(yield* linesOf(port)).toEqual([longest, expect.stringMatching(/discarded 256 bytes.*bufferSize/), "RING"]);
      expect(port.dropped).toBe(0);
    });
  },
);

test("a read of several bytes never spans a loss, and the other reads go on after one", async () => {
  await withPort({ bufferSize: 8 }, function* (port, peer) {
    yield* arrival(peer, "aaabbbccc");
    expect([textOf(yield* port.read(3)), textOf(yield* port.read(3))]).toEqual(["aaa", "bbb"]);
    yield* arrival(peer, "ddd");
    expect(yield* outcomeOf(() => port.read(3))).toMatch(/"modem" lost bytes among the next 3/);
    expect(textOf(yield* port.read(3))).toBe("ddd");
    yield* arrival(peer, "123456789");
    yield* port.read(4);
    yield* arrival(peer, "ab");
    expect([textOf(yield* port.readAvailable()), textOf(yield* port.read(2))]).toEqual(["5678", "ab"]);
    yield* arrival(peer, "123456789");
    yield* port.read(8);
    yield* arrival(peer, "z");
    expect(textOf(yield* port.read(1))).toBe("z");
  });
});

test("a line that is not UTF-8, or came with the wrong parity, is dropped and counted", async () => {
  const simulation = await withPort({ parity: "even" }, function* (port, peer) {
    yield* arrival(peer, [0xfe, 0x37, 13, 10, 0xc1, 0x81, 10, ...Buffer.from("\0°C\n")]);
    peer.send("t=");
    peer.sendNoise("9");
    yield* arrival(peer, "1\n");
    yield* arrival(peer, "t=21\n");
    expect([yield* linesOf(port), port.dropped]).toEqual([["\0°C", "t=21"], 12]);
  });
  expect(simulation.warnings.map(({ message }) => message).join()).toMatch(/parity.*UTF-8.*UTF-8/);
  expect(new Set(simulation.warnings.map(({ kind }) => kind))).toEqual(new Set(["serial-noise"]));
});

test("the lines around an overflow of the UART's own FIFO are not joined", async () => {
  const simulation = await withPort({}, function* (port, peer) {
    // The FIFO fills at the end of a line, and the loss ends in the middle of one.
    peer.send("CO2=00415 T=21\r\n".repeat(14));
    critical(() => spend(150));
    expect(yield* linesOf(port)).toEqual(Array(8 + 4).fill("CO2=00415 T=21"));
  });
  expect(simulation.warnings.at(-1).message).toContain("full FIFO");
});

test("reset() empties the FIFO too, and the rest of a line that it cuts is skipped", async () => {
  await withPort({}, function* (port, peer) {
    peer.send("first\nsecond\n");
    yield* delay(3.5);
    expect(port.reset()).toBe(3);
    yield* port.write("?");
    expect(yield* linesOf(port)).toEqual(["second"]);
    yield* arrival(peer, "old\n");
    expect(port.reset()).toBe(4);
    peer.send("new\n");
    expect(yield* linesOf(port)).toEqual(["new"]);
  });
});

test("stray bytes before a reset() do not cost the answer to the next request", async () => {
  await withPort({}, function* (port, peer) {
    peer.onByte = () => peer.send("OK\r\n");
    yield* arrival(peer, [0xff, 0]);
    port.reset();
    yield* port.write("?");
    expect(yield* port.readLine(100)).toBe("OK");
  });
});

test.each([
  [{ baud: 300 }, "8N1", 10],
  [{ baud: 9600, parity: "even" }, "8E1", 11],
  [{ baud: 19_200, dataBits: 7, parity: "odd", stopBits: 2 }, "7O2", 11],
  [{ baud: 115_200, dataBits: 7 }, "7N1", 9],
])("with %j, drain() returns within a byte of the last bit", async (options, frame, bits) => {
  await withPort(options, function* (port, peer) {
    const byteTime = (1000 * bits) / options.baud;
    let heardAt;
    peer.onByte = () => (heardAt = now());
    expect([yield* port.drain(0), peer.frame]).toEqual([undefined, frame]);
    for (const length of [1, 8, 128, 300]) {
      const [start, before] = [now(), peer.received.length];
      yield* port.write(new Uint8Array(length).fill(0xc1));
      expect(yield* port.drain(0)).toBe(TIMEOUT);
      yield* port.drain();
      expect([peer.received.length - before, peer.received.at(-1)]).toEqual([length, options.dataBits ? 0x41 : 0xc1]);
      expect(now() - heardAt).toBeLessThan(byteTime);
      expect(Math.round((heardAt - start) / byteTime - 0.2)).toBeCloseTo(length);
    }
  });
});

test("a write waits behind a drain, and goes on when that times out", async () => {
  await withPort({}, function* (port, peer) {
    yield* port.write("a".repeat(50));
    spawn({ priority: 2 }, () => port.drain(10));
    yield* delay(1);
    yield* port.write("b");
    expect(Math.round(now())).toBe(10);
    yield* port.drain();
    expect(peer.text).toBe(`${"a".repeat(50)}b`);
  });
});

test.each([
  [{ baud: undefined }, "baud must be a number"],
  [{ parity: "mark" }, "parity must be one of none, even, odd"],
  [{ dataBits: 9 }, "dataBits must be a whole number from 7 to 8"],
  [{ stopBits: 1.5 }, "stopBits must be"],
  [{ flowControl: "hardware" }, 'flowControl must be "none"'],
  [{ format: "number" }, 'format must be "buffer"'],
  [{ stopbits: 2 }, 'not "stopbits"'],
  [{ onReadable() {} }, 'not "onReadable"'],
  [{ port: 1 }, "port must be 0 on an ESP8266"],
  [{ transmit: 2 }, "transmit must be 1 on an ESP8266"],
])("%j is refused, and leaves the port free", (options, message) => {
  simulate(() => {}, { target: "esp8266" });
  expect(() => open(options)).toThrow(message);
  open({ flowControl: "none" });
});

test("another platform's Serial has the options that it reads, and a class of the user's own has any", () => {
  const closes = { close() {} };
  const [ignores, reads] = [() => closes, ({ parity }) => parity && closes].map((make) => {
    return function (options) {
      return make(options);
    };
  });
  simulate(() => {});
  open({ io: ignores, parity: "even", address: 0x48 });
  setUartPort(null);
  open({ io: reads, parity: "even", device: "/dev/ttyUSB0" });
  expect(() => open({ io: ignores, parity: "even" })).toThrow('parity must be "none" with this platform');
  expect(() => open({ io: reads, stopBits: 2 })).toThrow("stopBits must be 1");
});

test("closing frees the port, and ends the waits", async () => {
  await withPort({}, function* (port) {
    const calls = [() => port.read(1), () => port.write(new Uint8Array(500))];
    const tasks = calls.map((call) => spawn({ priority: 2 }, () => outcomeOf(call)));
    yield* delay(1);
    port.close();
    for (const task of tasks) expect(yield* task.join()).toMatch(/serial port "modem" is closed/);
    open().close();
    expect(() => open({ io: undefined })).toThrow("io must be Moddable's Serial");
  });
});
