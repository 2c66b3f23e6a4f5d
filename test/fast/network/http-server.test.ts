import { describe, expect, test } from "@jest/globals";
import WiFi from "embedded:network/interface/wifi";
import { delay, listTasks, now, Queue, select, spawn, TIMEOUT } from "xs-rtos";
import { httpRequest, HttpServer, WiFiLink } from "xs-rtos/net";
import { simulate } from "xs-rtos/simulator";
import { inTask, outcomeOf, textOf } from "./world.js";

const LONG = "0123456789".repeat(2000);
const POST = "POST / HTTP/1.1\r\nhost: a\r\n";

const serving = (options, body) =>
  inTask(
    () => {},
    (network) => body(new HttpServer(options), network),
  );

/** A raw connection that has sent `text`, and never closes by itself. */
function dial(network, text = "") {
  const client = { connection: network.connectToChip(80), heard: "" };
  client.connection.onData = (data) => (client.heard += textOf(data));
  client.connection.send(text);
  return client;
}

/** A task that answers each request with its path. */
function answerAll(server) {
  spawn({}, function* () {
    for (;;) {
      const request = yield* server.receive();
      yield* request.respond({ body: request.path });
    }
  });
}

describe("a request", () => {
  test("reaches a task, whose response reaches the client", () =>
    serving({ port: 8080 }, function* (server, network) {
      const call = network.requestToChip({ port: 8080, path: "/a?b", headers: { Token: "t" }, body: ["é", "f"] });
      const request = yield* server.receive();
      expect(request).toMatchObject({ method: "POST", path: "/a?b", text: "éf" });
      expect(request.headers.get("token")).toBe("t");
      expect(yield* request.respond({ status: 201, headers: { ETag: 7 }, body: LONG })).toBe(true);
      const headers = { etag: "7", "content-type": "text/plain; charset=utf-8", connection: "close" };
      expect(call.response).toMatchObject({ status: 201, headers, text: LONG });
      expect(yield* outcomeOf(() => request.respond())).toBe(
        "Cannot respond to POST /a: it has been answered already.",
      );
    }));

  test("can be a case of a select, or time out", () =>
    serving({}, function* (server, network) {
      const queue = new Queue(1);
      expect(yield* server.receive(100)).toBe(TIMEOUT);
      network.requestToChip({ path: "/a" });
      const chosen = yield* select({ item: queue.receive(), request: server.receive() }, 1000);
      expect(chosen).toMatchObject({ key: "request", value: { path: "/a" } });
    }));

  test.each([
    ["HEAD / HTTP/1.1\r\nhost: a", { body: new Uint8Array(5) }, "200 OK|connection: close|content-length: 5||"],
    ["GET / HTTP/1.0", { status: 204 }, "204 |connection: close||"],
    [
      "GET / HTTP/1.0",
      { headers: { "Content-Type": "a/b" }, body: "c" },
      "200 OK|connection: close|Content-Type: a/b|content-length: 1||c",
    ],
  ])("%j is answered with %j", (head, answer, sent) =>
    serving({}, function* (server, network) {
      const client = dial(network, `${head}\r\n\r\nGET /more`);
      yield* (yield* server.receive()).respond(answer);
      yield* delay(100);
      expect([client.heard, client.connection.ending]).toEqual([`HTTP/1.1 ${sent.replaceAll("|", "\r\n")}`, "close"]);
    }),
  );

  test("may name a whole URL", () =>
    serving({}, function* (server, network) {
      answerAll(server);
      const calls = ["http://chip/a?b", "HTTP://chip:80?c/d"].map((path) => network.requestToChip({ path }));
      yield* delay(500);
      expect(calls.map(({ response }) => response.text)).toEqual(["/a?b", "/?c/d"]);
    }));

  test("that expects leave to send its body gets it", () =>
    serving({}, function* (server, network) {
      const client = dial(network, `${POST}Expect: 100-Continue\r\ncontent-length: 2\r\n\r\n`);
      expect([yield* server.receive(500), client.heard]).toEqual([TIMEOUT, "HTTP/1.1 100 \r\n\r\n"]);
      client.connection.send("ok");
      expect((yield* server.receive()).text).toBe("ok");
    }));

  test("can still be answered after a bad answer", () =>
    serving({}, function* (server, network) {
      network.requestToChip();
      const request = yield* server.receive();
      for (const [answer, message] of [
        [{ status: 100 }, /status must be/],
        [{ status: 204, body: "a" }, /has no body/],
        [{ headers: { location: "/\r\nset-cookie: a" } }, /one line/],
        [{ text: "a" }, /each option/],
      ]) {
        expect(yield* outcomeOf(() => request.respond(answer))).toMatch(message);
      }
      expect(yield* request.respond()).toBe(true);
    }));
});

test.each([
  [400, "hello\r\n"],
  [400, "GET  / HTTP/1.1\r\n"],
  [400, "GET a HTTP/1.1\r\n"],
  [400, "GET /\x01 HTTP/1.1\r\n"],
  [400, "GET / HTTP/1.1\r\n\r\n"],
  [400, `${POST}Host: b\r\n\r\n`],
  [400, `${POST}a : b\r\n`],
  [400, `${POST} folded\r\n`],
  [400, `${POST}a: \0\r\n`],
  [400, `${POST}content-length: 1\r\ncontent-length: 2\r\n\r\nab`],
  [400, `${POST}content-length: 5\r\ntransfer-encoding: chunked\r\n\r\n0\r\n\r\n`],
  [400, `${POST}transfer-encoding: gzip\r\n\r\n`],
  [400, `${POST}transfer-encoding: chunked\r\n\r\nz\r\n`],
  [408, `${POST}content-length: 2\r\n\r\na`],
  [413, `${POST}content-length: 20000\r\n\r\n${LONG}`],
  [413, `${POST}expect: 100-continue\r\ncontent-length: 1025\r\n\r\n`],
  [413, `${POST}transfer-encoding: chunked\r\n\r\n${"1\r\na\r\n".repeat(1025)}`],
  [414, `GET /${LONG} HTTP/1.1\r\n`],
  [417, `${POST}expect: more\r\n\r\n`],
  [431, `${POST}cookie: ${LONG}\r\n\r\n`],
  [431, `${POST}${"a: b\r\n".repeat(200)}\r\n`],
  [501, `${POST}transfer-encoding: gzip, chunked\r\n\r\n`],
  [505, "GET / HTTP/2.0\r\n"],
])("bad request %# gets %d, and troubles no task", (status, text) =>
  serving({}, function* (server, network) {
    const before = network.openSockets;
    const client = dial(network, text);
    expect(yield* server.receive(7000)).toBe(TIMEOUT);
    expect(client.heard).toMatch(new RegExp(`^HTTP/1.1 ${status} .*\r\n[^]*\r\n\r\n$`));
    expect([client.connection.ending, network.openSockets]).toEqual(["close", before]);
  }),
);

describe("the limits", () => {
  test("take a head and a body of just their size", () =>
    serving({}, function* (server, network) {
      const head = (size) => `${`${POST}content-length: 1024\r\na: `.padEnd(size - 4, "b")}\r\n\r\n`;
      const [, over] = [1024, 1025].map((size) => dial(network, head(size) + LONG.slice(0, 1024)));
      expect((yield* server.receive(1000)).body).toHaveLength(1024);
      expect([yield* server.receive(1000), over.heard]).toEqual([TIMEOUT, expect.stringContaining(" 431 ")]);
    }));

  test("end a slow drip and a connection that says nothing, but not a long upload", () =>
    serving({ maxBytes: 20_000 }, function* (server, network) {
      const [drip, upload] = [1, 2].map(() => dial(network, `${POST}content-length: 12000\r\n\r\n`));
      const mute = dial(network);
      for (let second = 0; second < 12; second++) {
        drip.connection.send("a");
        upload.connection.send(LONG.slice(0, 1000));
        yield* delay(1000);
      }
      expect([drip.heard.slice(9, 12), mute.heard, mute.connection.isOpen]).toEqual(["408", "", false]);
      expect((yield* server.receive(0)).body).toHaveLength(12_000);
    }));

  test("make four clients wait their turn, and close the rest", () =>
    serving({ maxConnections: 2 }, function* (server, network) {
      const calls = Array.from({ length: 8 }, (_, index) => network.requestToChip({ path: `/${index}` }));
      const held = [yield* server.receive(), yield* server.receive()];
      expect(yield* server.receive(1000)).toBe(TIMEOUT);
      answerAll(server);
      for (const request of held) yield* request.respond({ body: request.path });
      yield* delay(1000);
      expect(calls.map(({ response }) => response?.text)).toEqual([
        "/0",
        "/1",
        "/2",
        "/3",
        "/4",
        "/5",
        undefined,
        undefined,
      ]);
      expect(calls.some(({ connection }) => connection.isOpen)).toBe(false);
    }));

  test("give 503 to requests that no task answers, which then frees their places", () =>
    serving({ maxConnections: 2 }, function* (server, network) {
      const calls = ["/taken", "/untaken"].map((path) => network.requestToChip({ path }));
      const request = yield* server.receive();
      yield* delay(31_000);
      expect(calls.map(({ response }) => response.status)).toEqual([503, 503]);
      expect([yield* request.respond(), yield* server.receive(0)]).toEqual([false, TIMEOUT]);
      for (const path of ["/a", "/b"]) network.requestToChip({ path });
      expect([(yield* server.receive(500)).path, (yield* server.receive(500)).path]).toEqual(["/a", "/b"]);
    }));

  test("count the requests of clients that have gone, which a task still gets", () =>
    serving({ maxConnections: 1 }, function* (server, network) {
      for (let index = 0; index < 7; index++) {
        dial(network, `GET /${index} HTTP/1.0\r\n\r\n`).connection.close();
        yield* delay(200);
      }
      const outcomes: unknown[] = [];
      for (let request; (request = yield* server.receive(500)) !== TIMEOUT;) {
        outcomes.push(request.path, yield* request.respond());
      }
      expect(outcomes).toEqual(["/0", "/1", "/2", "/3", "/4"].flatMap((path) => [path, false]));
    }));

  test("drop such a request once it is too old to act on", () =>
    serving({ maxConnections: 1 }, function* (server, network) {
      dial(network, "GET /stale HTTP/1.0\r\n\r\n").connection.close();
      yield* delay(31_000);
      network.requestToChip({ path: "/fresh" });
      expect((yield* server.receive(500)).path).toBe("/fresh");
    }));

  test.each([
    [undefined, false],
    [500, TIMEOUT],
  ])("give up on a client that stops reading, with a timeout of %s", (timeout, outcome) =>
    serving({}, function* (server, network) {
      const before = network.openSockets;
      dial(network, "GET /a?SECRET HTTP/1.0\r\n\r\n").connection.pause();
      const request = yield* server.receive();
      const task = spawn({}, () => request.respond({ body: new Uint8Array(100_000) }, timeout));
      yield* delay(100);
      expect(listTasks().map(({ waitsTo }) => waitsTo)).toContain("respond to GET /a");
      expect([yield* task.join(), network.openSockets, now() < 10_000]).toEqual([outcome, before, true]);
    }),
  );
});

describe("the server", () => {
  test("outlasts a loss of Wi-Fi", () =>
    serving({ maxConnections: 1 }, function* (server, network) {
      for (const path of ["/held", "/waiting"]) network.requestToChip({ path });
      const request = yield* server.receive();
      network.accessPoint("Home").drop();
      yield* delay(1000);
      expect(yield* request.respond()).toBe(false);
      yield* new WiFiLink({ io: WiFi, SSID: "Home" }).join();
      answerAll(server);
      const call = network.requestToChip({ path: "/again" });
      yield* delay(500);
      expect(call.response.text).toBe("/again");
    }));

  test("can be made before an ESP32 has started its Wi-Fi, and outlasts leave()", async () => {
    const answers: unknown[] = [];
    const main = () => {
      answerAll(new HttpServer());
      const wifi = new WiFiLink({ io: WiFi, SSID: "Home" });
      spawn({}, function* () {
        for (const path of ["/first", "/second"]) {
          yield* delay(1000);
          yield* wifi.join();
          simulation.devices.network.requestToChip({ path }).onResponse = ({ text }) => answers.push(text);
          yield* delay(500);
          wifi.leave();
        }
      });
    };
    const simulation = simulate(main, { target: "esp32", devices: ({ network }) => void network.accessPoint("Home") });
    await simulation.runFor(10_000);
    expect(answers).toEqual(["/first", "/second"]);
  });

  test.each([
    ["esp8266", "GET / HTTP/1.0\r\n\r\n", 4],
    ["esp32", "GET / HTTP/1.0\r\n\r\n", 4],
    ["esp8266", "", 5],
  ])("on an %s, whose clients sent %j, leaves a socket for the chip's own request", (target, text, maxConnections) =>
    inTask(
      (network) => network.httpServer("api.test"),
      function* (network) {
        new HttpServer({ maxConnections });
        for (let count = 0; count < 9; count++) dial(network, text);
        yield* delay(200);
        expect((yield* httpRequest({ host: "api.test" })).status).toBe(200);
      },
      target,
    ),
  );

  test("holds its port until close(), which ends its connections and its waits", () =>
    serving({ maxConnections: 1 }, function* (server, network) {
      expect(() => new HttpServer()).toThrow(/Cannot listen on port 80/);
      const clients = [dial(network, POST), dial(network, POST)];
      const tasks = [1, 2].map(() => spawn({}, () => outcomeOf(() => server.receive())));
      yield* delay(200);
      server.close();
      server.close();
      for (const task of tasks) expect(yield* task.join()).toMatch(/the server has been closed/);
      yield* delay(200);
      expect([network.openSockets, clients.some(({ connection }) => connection.isOpen)]).toEqual([0, false]);
      new HttpServer().close();
    }));
});
