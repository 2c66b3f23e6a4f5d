import { expect, test } from "@jest/globals";
import { delay, spawn, TIMEOUT } from "xs-rtos";
import { SerialPort } from "xs-rtos/serial";
import { simulate } from "xs-rtos/simulator";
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

test("a full buffer counts and reports what it drops, and an overlong line is an error", async () => {
  const simulation = await withPort({ bufferSize: 8 }, function* (port, peer) {
    peer.send("0123456789ab");
    expect(yield* outcomeOf(() => port.readLine())).toMatch(/"modem" discarded 8 bytes.*bufferSize/);
    peer.send("ok\n");
    expect([yield* port.readLine(), port.dropped]).toEqual(["ok", 4]);
    expect(() => port.read(9)).toThrow("from 1 to 8");
  });
  expect(simulation.warnings).toMatchObject([{ kind: "dropped-bytes", count: 4 }]);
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
