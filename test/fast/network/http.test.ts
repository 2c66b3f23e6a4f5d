import { describe, expect, test } from "@jest/globals";
import HTTPClient from "embedded:network/http/client";
import { delay, now, spawn, TIMEOUT } from "xs-rtos";
import { httpRequest } from "xs-rtos/net";
import { bytes, clients, inTask, joined, outcomeOf, textOf } from "./world.js";

const host = "api.test";
const LONG = "0123456789".repeat(900);
const request = (options = {}, timeout = 5000) => httpRequest({ ...clients().http, host, ...options }, timeout);
const answering = (onRequest) => (network) => (network.httpServer(host).onRequest = onRequest);

/** A server that sends these very bytes, and closes. */
const sending = (text) => (network) => {
  network.tcpServer(host, { port: 80 }).onConnection = (connection) => {
    connection.onData = () => (connection.send(text), connection.close());
  };
};

describe("Moddable's client", () => {
  test("takes its requests in turn on one connection, and fails those that are left", async () => {
    const events: unknown[] = [];
    const { simulation, network } = joined(
      answering(({ path }, connection) =>
        path === "/3" ? connection.reset() : { headers: { "X-Path": path }, body: path === "/1" ? "one" : ["t", "wo"] },
      ),
      () => {
        const client = new HTTPClient({ ...clients().http, host, onError: () => events.push("onError") });
        for (const path of ["/1", "/2", "/3", "/4"]) {
          client.request({
            path,
            onHeaders: (status, headers) => events.push([status, headers.get("x-path")]),
            onReadable(count) {
              events.push(textOf(this.read(count)));
            },
            onDone: (error) => events.push(error ? "failed" : "done"),
          });
        }
      },
    );
    await simulation.runFor(1000);
    const first = [[200, "/1"], "one", "done"];
    expect(events).toEqual([...first, [200, "/2"], "t", "wo", "done", "failed", "failed", "onError"]);
    expect(network.openSockets).toBe(0);
  });

  test("leaks a socket if it is closed during its look-up, as the SDK's does", async () => {
    const { simulation, network } = joined(answering(undefined), () =>
      new HTTPClient({ ...clients().http, host }).close(),
    );
    await simulation.runFor(1000);
    expect([network.openSockets, simulation.devices.notes]).toEqual([1, [expect.stringContaining("httpRequest()")]]);
  });
});

describe("httpRequest", () => {
  test("sends a body longer than the socket's buffer, and returns the response", async () => {
    const script = answering(({ text }) => ({ status: 201, headers: { ETag: "7", Other: "x" }, body: `é${text}` }));
    await inTask(script, function* (network) {
      const options = { path: "/a?b", headers: { "Content-Length": "1", Token: "t" }, body: LONG };
      const response = yield* request({ ...options, headersMask: ["etag"], maxBytes: 10_000 });
      expect([response.status, response.ok, response.text]).toEqual([201, true, `é${LONG}`]);
      expect([...response.headers.keys()]).toEqual(["etag", "content-length"]);
      expect(network.httpServer(host).requests).toMatchObject([
        { method: "POST", path: "/a?b", headers: { host, token: "t", "content-length": "9000" } },
      ]);
      expect(network.openSockets).toBe(0);
    });
  });

  test.each([
    ["chunks", answering(() => ({ body: ["a", "bc"] })), {}, 200, "abc"],
    ["an error's status", answering(() => ({ status: 503, body: "busy" })), {}, 503, "busy"],
    ["no content", answering(() => ({ status: 204 })), { body: new Uint8Array(0) }, 204, ""],
    ["a HEAD", answering(() => ({ body: LONG })), { method: "HEAD" }, 200, ""],
    ["a body that ends with the connection", sending("HTTP/1.0 200 OK\r\n\r\nall"), {}, 200, "all"],
    ["a view", answering(({ text }) => ({ body: text })), { body: bytes("abcd").subarray(1, 3) }, 200, "bc"],
  ])("handles %s", async (_name, script, options, status, text) => {
    const response = await inTask(script, () => request(options));
    expect([response.status, response.text]).toEqual([status, text]);
  });

  test("goes over TLS when it is given device.network.https", async () => {
    const script = (network) => network.httpServer(host, { tls: true });
    expect((await inTask(script, () => request(clients().https))).status).toBe(200);
  });

  test.each([
    ["an unknown name", () => {}, /Cannot GET api.test\/: its name was not found/],
    ["a refusal", (network) => network.httpServer(host).stop(), /was refused/],
    ["a response that breaks off", sending("HTTP/1.1 200 OK\r\ncontent-length: 9\r\n\r\nabc"), /closed the connection/],
    ["what is not HTTP", sending("hello\r\n"), /is not HTTP/],
    ["a long body", answering(() => ({ body: LONG })), /over 2048 bytes. Raise maxBytes/],
    ["long chunks", answering(() => ({ body: [LONG] })), /over 2048 bytes/],
  ])("throws for %s, and frees the socket", async (_name, script, message) => {
    await inTask(script, function* (network) {
      expect(yield* outcomeOf(request)).toMatch(message);
      expect(network.openSockets).toBe(0);
    });
  });

  test.each(["times out", "is deleted"])("leaves nothing open, at whatever stage it %s", async (how) => {
    await inTask(
      answering(() => ({ delay: 50, body: LONG })),
      function* (network) {
        for (let ms = 0; ms < 235; ms += 7) {
          const options = { maxBytes: 9000, body: "x" };
          if (how === "times out") {
            const began = now();
            expect([yield* request(options, ms), now() - began]).toEqual([TIMEOUT, expect.closeTo(ms, 0)]);
          } else {
            const task = spawn({ priority: 2 }, () => request(options));
            yield* delay(ms);
            expect(task.state).toBe("blocked");
            task.delete();
          }
          expect(network.openSockets).toBe(0);
          yield* delay(1000);
          expect([network.openSockets, network.httpServer(host).connections]).toEqual([0, []]);
        }
      },
    );
  });

  test.each([
    [{ path: "/a\r\nx: y" }, /path must be one line/],
    [{ headers: new Map([["a", "b\nc: d"]]) }, /each header must be one line/],
    [{ body: { a: 1 } }, /body must be a string, a buffer/],
    [{ timeout: 5 }, /each option must be one of/],
  ])("refuses %j", async (options, message) => {
    expect(await inTask(answering(undefined), () => outcomeOf(() => request(options)))).toMatch(message);
  });
});
