import { describe, expect, test } from "@jest/globals";
import { delay, listTasks, now, select, Semaphore, spawn, spend, TIMEOUT } from "xs-rtos";
import { httpRequest, httpStream, NetworkError } from "xs-rtos/net";
import { bytes, clients, inTask, outcomeOf, textOf } from "./world.js";

const host = "api.test";
const LONG = "0123456789".repeat(900);
const OK = "HTTP/1.1 200 OK\r\n";
const CHUNKED = `${OK}transfer-encoding: chunked\r\n\r\n`;
const request = (options = {}, timeout = 5000) => httpRequest({ ...clients().http, host, ...options }, timeout);
const answering = (onRequest) => (network) => (network.httpServer(host).onRequest = onRequest);

/** A server that does this at the first bytes of a request. */
const raw = (act) => (network) => {
  network.tcpServer(host, { port: 80 }).onConnection = (connection) => {
    connection.onData = (data) => ((connection.onData = undefined), act(connection, data, network));
  };
};
/** It sends these very bytes, a character each, and closes. */
const sending = (text) => raw((connection) => (connection.send(Buffer.from(text, "latin1")), connection.close()));
const echoing = raw((connection, data) =>
  connection.send(`${OK}content-length: ${data.length}\r\n\r\n${textOf(data)}`),
);

function* failureOf(call) {
  try {
    return yield* call();
  } catch (error) {
    expect(error).toBeInstanceOf(NetworkError);
    return `${error.code}: ${error.message}`;
  }
}

describe("a request", () => {
  test("may be longer than the socket's buffer", async () => {
    const script = answering(({ text }) => ({ status: 201, body: `é${text}` }));
    await inTask(script, function* (network) {
      const options = { path: "/a?b", headers: { "Content-Length": "1", Token: "t" }, body: LONG };
      const response = yield* request({ ...options, maxBytes: 10_000 });
      expect([response.status, response.ok, response.text]).toEqual([201, true, `é${LONG}`]);
      expect(network.httpServer(host).requests).toMatchObject([
        { method: "POST", path: "/a?b", headers: { host, token: "t", "content-length": "9000" } },
      ]);
      expect(network.openSockets).toBe(0);
    });
  });

  test.each([
    [{}, `GET / HTTP/1.1|host: ${host}|connection: close||`],
    [{ port: 80, method: "delete" }, `DELETE / HTTP/1.1|host: ${host}|connection: close||`],
    [{ method: "PUT" }, `PUT / HTTP/1.1|host: ${host}|connection: close|content-length: 0||`],
    [{ body: bytes("abcd").subarray(1, 3) }, `POST / HTTP/1.1|host: ${host}|connection: close|content-length: 2||bc`],
    [
      { headers: { Host: "other", "x-n#": 7, "x-t": "é\t%0A", "Transfer-Encoding": "chunked" } },
      "GET / HTTP/1.1|connection: close|Host: other|x-n#: 7|x-t: é\t%0A||",
    ],
  ])("of %j is sent as it should be", async (options, sent) => {
    expect((await inTask(echoing, () => request(options))).text).toBe(sent.replaceAll("|", "\r\n"));
  });

  test("has its path encoded, but never twice", async () => {
    const paths = {
      "/log?room=living room": "/log?room=living%20room",
      "/café/🌡?q=%C3%A9": "/caf%C3%A9/%F0%9F%8C%A1?q=%C3%A9",
      "/?a=50%&b=%2&c=%25&d=%5b%": "/?a=50%25&b=%252&c=%25&d=%5b%25",
      '/?a[]={"b"}|#c': "/?a[]={%22b%22}|%23c",
      "settings\t": "/settings%09",
      "http://other.test/a": "http://other.test/a",
    };
    await inTask(
      answering(({ path }) => ({ body: path })),
      function* () {
        for (const [path, sent] of Object.entries(paths)) expect((yield* request({ path })).text).toBe(sent);
      },
    );
  });

  test("names a port that is not the usual one", async () => {
    const script = (network) =>
      (network.httpServer(host, { port: 443 }).onRequest = ({ headers }) => ({ body: headers.host }));
    expect((await inTask(script, () => request({ port: 443 }))).text).toBe(`${host}:443`);
  });

  test.each([
    [{ path: "/a?SECRET\r\nx: y" }, /path must be one line/],
    [{ path: "/SECRET\ud800" }, /path must be one line/],
    [{ method: "GET /?SECRET" }, /method must be one word/],
    [{ headers: new Map([["a", "SECRET\nc: d"]]) }, /each header must be one line of text, and "a"/],
    [{ headers: { a: "SECRET\0" } }, /"a" is not/],
    [{ headers: { a: { key: "SECRET" } } }, /"a" is not/],
    [{ headers: { a: undefined } }, /the header "a" must be text, not undefined/],
    [{ headers: { a: NaN } }, /not NaN/],
    [{ headers: { "a: SECRET": "" } }, /name must be one word/],
    [{ headers: { "": "SECRET" } }, /name must be one word/],
    [{ headers: "a: SECRET" }, /an object or a Map/],
    [{ headers: ["a: SECRET"] }, /an object or a Map/],
    [{ headersMask: "etag" }, /an array of names/],
    [{ body: { key: "SECRET" } }, /body must be a string, a buffer.*JSON.stringify/],
    [{ host: "https://a.test/SECRET" }, /host must be only a name/],
    [{ host: "a.test?key=SECRET" }, /host must be only a name/],
    [{ host: "user:SECRET@a.test" }, /host must be only a name/],
    [{ host: "a.test\r\nx: SECRET" }, /host must be only a name/],
    [{ timeout: 5 }, /each option must be one of/],
  ])("of %j is refused", async (options, message) => {
    const outcome = await inTask(answering(undefined), () => outcomeOf(() => request(options)));
    expect(outcome).toMatch(message);
    expect(outcome).not.toMatch("SECRET");
  });

  test("that is refused early is not sent to its end, and one that is accepted early is", async () => {
    for (const status of [413, 200]) {
      let count = 0;
      const script = raw((connection) => {
        connection.send(`HTTP/1.1 ${status} X\r\ncontent-length: 0\r\n\r\n`);
        connection.onData = (data) => (count += data.length);
      });
      expect((await inTask(script, () => request({ body: new Uint8Array(50_000) }))).status).toBe(status);
      expect(count > 48_000).toBe(status === 200);
    }
  });
});

describe("a response", () => {
  test.each([
    ["an error's status", "HTTP/1.1 503 Busy\r\ncontent-length: 4\r\n\r\nbusy", 503, "busy"],
    [
      "interim ones before it",
      `HTTP/1.1 100 Go\r\n\r\nHTTP/1.1 103 Hints\r\ncontent-length: 9\r\n\r\n${OK}\r\nall`,
      200,
      "all",
    ],
    ["204 and a length", "HTTP/1.1 204 None\r\ncontent-length: 4\r\n\r\n", 204, ""],
    ["304 and chunks", "HTTP/1.1 304 Same\r\ntransfer-encoding: chunked\r\n\r\n", 304, ""],
    ["bare line feeds and no reason", "\nHTTP/1.1 200\nContent-Length:002\n\nokay", 200, "ok"],
    ["one length twice", `${OK}content-length: 2, 2\r\ncontent-length: 2\r\n\r\nokay`, 200, "ok"],
    [
      "extensions and trailers",
      `${CHUNKED}A ;a="${LONG}"\r\n0123456789\r\n01\r\n!\r\n0;z\r\nsum: 1\r\n\r\n`,
      200,
      "0123456789!",
    ],
    ["a length and chunks", `${OK}content-length: 9\r\nTransfer-Encoding: Chunked\r\n\r\n1\r\na\r\n0\r\n`, 200, "a"],
    ["a header in Latin-1", `${OK}server: caf\xe9\r\n\r\nall`, 200, "all"],
    ["just maxBytes and no length", `HTTP/1.0 200 OK\r\n\r\n${LONG.slice(0, 2048)}`, 200, LONG.slice(0, 2048)],
  ])("with %s is read", async (_name, sent, status, text) => {
    const response = await inTask(sending(sent), () => request());
    expect([response.status, response.text, response.body.buffer.byteLength]).toEqual([status, text, text.length]);
  });

  test("to a HEAD has no body", async () => {
    const response = await inTask(
      answering(() => ({ body: LONG })),
      () => request({ method: "HEAD" }),
    );
    expect([response.text, response.headers.get("content-length")]).toEqual(["", "9000"]);
  });

  test.each([
    ["an unknown name", () => {}, /^dns: Cannot GET api.test\/: /],
    ["a refusal", (network) => network.httpServer(host).stop(), /^unreachable/],
    ["nothing", sending(""), /^lost/],
    ["half a head", sending(`${OK}a: b\r\n`), /^lost/],
    ["half a body", sending(`${OK}content-length: 9\r\n\r\nabc`), /^lost/],
    ["no last chunk", sending(`${CHUNKED}1\r\na\r\n`), /^lost/],
    ["a reset in place of a close", raw((each) => (each.send(`${OK}\r\nabc`), each.reset())), /^lost/],
    ...["hello\r\n", "HTTP/2.0 200 OK\r\n", "HTTP/1.1 20 OK\r\n", "HTTP/1.1 2000\r\n", "HTTP/1.1 101 Up\r\n"].map(
      (line) => [JSON.stringify(line), sending(`${line}\r\n`), /^protocol.*not HTTP/],
    ),
    ...["-1", "+2", "", "2x", "0x2", "1e1", "2.0", "1, 2", "1\r\ncontent-length: 2", "1\r\n 2", "9".repeat(20)].map(
      (length) => [JSON.stringify(length), sending(`${OK}content-length: ${length}\r\n\r\nok`), /^protocol.*length/],
    ),
    ...["", "-1", "0x1", "g", "1 1", "f".repeat(20)].map((size) => [
      `a chunk of "${size}"`,
      sending(`${CHUNKED}${size}\r\na\r\n0\r\n\r\n`),
      /^protocol.*chunk's size/,
    ]),
    ["a chunk that runs over", sending(`${CHUNKED}1\r\nab\r\n0\r\n\r\n`), /^protocol.*longer than it says/],
    ["a coding that was not asked for", sending(`${OK}transfer-encoding: gzip\r\n\r\n`), /^protocol.*encoding/],
    ["a header with no colon", sending(`${OK}oops\r\n\r\n`), /^protocol.*malformed/],
    ...["b\rc\r", "b\r\r", "b\0", "\xc3\xa9\0"].map((value) => [
      JSON.stringify(value),
      sending(`${OK}a: ${value}\n\r\n`),
      /^protocol.*control/,
    ]),
    ["a head with no end", sending(`${OK}a: ${LONG.repeat(8)}`), /^protocol.*too long/],
    ["a long body", answering(() => ({ body: LONG })), /^protocol.*over 2048 bytes. Raise maxBytes/],
    ["long chunks", answering(() => ({ body: Array(3).fill("x".repeat(700)) })), /^protocol.*over 2048 bytes/],
    ["a long body of no length", sending(`${OK}\r\n${LONG.slice(0, 2049)}`), /^protocol.*over 2048 bytes/],
  ])("of %s throws, and frees the socket", async (_name, script, message) => {
    await inTask(script, function* (network) {
      expect(yield* failureOf(request)).toMatch(message);
      expect(network.openSockets).toBe(0);
    });
  });
});

describe("a response's headers", () => {
  const headersOf = async (lines, options = {}) =>
    (await inTask(sending(`${OK}${lines.join("\r\n")}\r\ncontent-length: 0\r\n\r\n`), () => request(options))).headers;
  const policy = LONG.slice(0, 2000);

  test("are kept, joined and unfolded", async () => {
    const headers = await headersOf(["Vary: a", "Note :\tone ", "\t two", "vary:b", "empty:"]);
    expect(Object.fromEntries(headers)).toEqual({ vary: "a, b", note: "one two", empty: "", "content-length": "0" });
    expect([headers.get("Vary"), headers.get("etag"), headers.has("etag")]).toEqual(["a, b", undefined, false]);
  });

  test("that are too large leave room for the short ones, and never read as absent or in part", async () => {
    const cookies = Array(10).fill(`set-cookie: ${LONG.slice(0, 325)}`);
    const headers = await headersOf([`policy: ${policy}`, ...cookies, "retry-after: 3600"]);
    expect([headers.get("retry-after"), headers.get("etag"), headers.has("policy")]).toEqual(["3600", undefined, true]);
    for (const name of ["policy", "set-cookie"]) expect(() => headers.get(name)).toThrow(/Name it in headersMask/);
  });

  test("that are too many to name leave no name known to be absent", async () => {
    const headers = await headersOf([...Array.from({ length: 500 }, (_, index) => `x-${index}: 1`), "x-1: 2"]);
    expect([headers.get("x-0"), headers.get("content-length"), headers.size < 200]).toEqual(["1", "0", true]);
    for (const name of ["x-1", "x-499", "etag"]) expect(() => headers.get(name)).toThrow(RangeError);
  });

  test("can be narrowed, which makes room for a long one", async () => {
    const lines = [`other: ${policy}`, `policy: ${policy}`, "vary: a"];
    expect([...(await headersOf(lines, { headersMask: ["Policy"] }))]).toEqual([
      ["policy", policy],
      ["content-length", "0"],
    ]);
    expect((await headersOf(lines, { maxHeaderBytes: 5000 })).get("other")).toBe(policy);
  });
});

describe("the wait", () => {
  test("with no timeout throws after 30 s of silence, and shows no query", async () => {
    const script = raw((connection) => connection.send(`${OK}content-length: 9\r\n\r\n`));
    await inTask(script, function* (network) {
      const task = spawn({}, () => failureOf(() => httpRequest({ host, path: "/a?SECRET" })));
      yield* delay(20_000);
      expect(listTasks().map(({ waitsTo }) => waitsTo)).toContain(`GET ${host}/a`);
      network.tcpServer(host, { port: 80 }).connections[0].send("a");
      expect(yield* task.join()).toBe(`silent: Cannot GET ${host}/a: nothing came for 30 s.`);
      expect(now()).toBeCloseTo(50_000, -3);
    });
  });

  test("gives a response that came in time to a task that got the CPU too late", () =>
    inTask(
      answering(() => ({ body: ["a", "b"] })),
      function* () {
        spawn({ priority: 2 }, function* () {
          yield* delay(1);
          while (now() < 1000) spend(1);
        });
        expect([(yield* request({}, 500)).text, now() >= 1000]).toEqual(["ab", true]);
      },
    ));

  test("with a timeout outlasts a longer silence", async () => {
    expect(
      (
        await inTask(
          answering(() => ({ delay: 50_000 })),
          () => request({}, 60_000),
        )
      ).status,
    ).toBe(200);
  });

  test.each(["times out", "is deleted"])("leaves nothing open, at whatever stage it %s", async (how) => {
    await inTask(
      answering(() => ({ delay: 150, body: LONG })),
      function* (network) {
        for (let ms = 0; ms < 200; ms += 7) {
          const options = { maxBytes: 9000, body: "x" };
          if (how === "times out") {
            const began = now();
            expect([yield* request(options, ms), now() - began]).toEqual([TIMEOUT, expect.closeTo(ms, 0)]);
          } else {
            const task = spawn({ priority: 2 }, () => request(options));
            yield* delay(ms);
            expect(task.state).not.toBe("deleted");
            task.delete();
          }
          expect(network.openSockets).toBe(0);
          yield* delay(1000);
          expect([network.openSockets, network.httpServer(host).connections]).toEqual([0, []]);
        }
      },
    );
  });
});

describe("httpStream", () => {
  const buffer = new Uint8Array(1024);
  const textIn = (count) => textOf(buffer.subarray(0, count));

  test("gives 1 MB in small pieces from one request, to a task that waits between them", async () => {
    const image = Buffer.from(Array.from({ length: 1 << 18 }, (_, index) => index.toString(36).padStart(4)).join(""));
    await inTask(
      answering(() => ({ status: 206, body: image })),
      function* (network) {
        const pieces: Uint8Array[] = [];
        const head = yield* httpStream({ host }, function* (response) {
          for (let count; (count = yield* response.read(buffer));) {
            yield* delay(pieces.push(buffer.slice(0, count)) === 3 ? 60_000 : 5);
          }
          return [response.status, response.ok, response.headers.get("content-length"), yield* response.read(buffer)];
        });
        expect(head).toEqual([206, true, "1048576", 0]);
        expect([Buffer.concat(pieces).equals(image), Math.max(...pieces.map(({ length }) => length))]).toEqual([
          true,
          1024,
        ]);
        expect([network.httpServer(host).requests.length, network.openSockets]).toEqual([1, 0]);
      },
    );
  });

  test("loses nothing to a read that times out, and throws at a cut", async () => {
    await inTask(
      raw((connection) => connection.send(`${CHUNKED}2\r\na`)),
      (network) =>
        httpStream({ host }, function* (response) {
          const [connection] = network.tcpServer(host, { port: 80 }).connections;
          expect([textIn(yield* response.read(buffer)), yield* response.read(buffer, 100)]).toEqual(["a", TIMEOUT]);
          connection.send("b\r\n");
          connection.close();
          expect(textIn(yield* response.read(buffer))).toBe("b");
          for (let time = 0; time < 2; time++) expect(yield* failureOf(() => response.read(buffer))).toMatch(/^lost/);
        }),
    );
  });

  test("can be read in a select, and refuses a buffer with no room", () =>
    inTask(
      answering(() => ({ body: ["ab", "c"] })),
      () =>
        httpStream({ host }, function* (response) {
          expect(() => response.read(new Uint8Array(0))).toThrow(/a Uint8Array with room/);
          const { value } = yield* select({ never: new Semaphore().take(), body: response.read(buffer) });
          expect([textIn(value), textIn(yield* response.read(buffer, 0))]).toEqual(["ab", "c"]);
        }),
    ));

  test.each(["returns", "throws", "is deleted", "times out"])("closes the socket when the task %s", async (how) => {
    await inTask(
      answering(() => ({ body: LONG, delay: 50 })),
      function* (network) {
        let kept;
        function* use(response) {
          kept = response;
          if (how === "throws") throw new Error("no room");
          if (how === "is deleted") yield* delay(Infinity);
          return "enough";
        }
        const task = spawn({}, () => outcomeOf(() => httpStream({ host }, use, how === "times out" ? 60 : 1000)));
        yield* delay(500);
        expect(network.openSockets).toBe(how === "is deleted" ? 1 : 0);
        if (how === "is deleted") task.delete();
        else expect(yield* task.join()).toBe({ returns: "enough", throws: "no room", "times out": TIMEOUT }[how]);
        expect(network.openSockets).toBe(0);
        if (kept)
          expect(
            yield* failureOf(function* () {
              while (yield* kept.read(buffer));
            }),
          ).toMatch(/^lost.*it was closed/);
      },
    );
  });
});
