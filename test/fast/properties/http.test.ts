import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { delay, spawn, TIMEOUT } from "xs-rtos";
import { httpRequest, HttpServer, httpStream, NetworkError } from "xs-rtos/net";
import { CUTS, inTask, splits, splitStreams } from "../network/world.js";
import { runs } from "./runs.js";

const server = { host: "192.0.2.1" };
const word = (maxLength) => fc.string({ unit: fc.constantFrom(..."ab0:;, é€🌡"), maxLength, size: "max" });
const fields = fc.array(fc.tuple(fc.constantFrom("a", "B", "x-c"), fc.oneof(word(8), word(120))), { maxLength: 3 });
/** Some bodies are of the bytes that frame one. */
const pieces = fc.array(
  fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 600, size: "max" }).map(Buffer.from),
    fc.constantFrom("\r\n", "0\r\n\r\n", "\n", "a").map(Buffer.from),
  ),
  { maxLength: 4 },
);

/** A message's bytes, with the headers and the body that they stand for. */
const messages = (firstLine, framings) =>
  fc
    .record({
      fields,
      pieces,
      framing: fc.constantFrom(...framings),
      end: fc.constantFrom("\r\n", "\n"),
      extension: fc.constantFrom("", ";a=b", `;${"a".repeat(260)}`),
      trailer: fc.constantFrom("", "sum: 1\r\n"),
    })
    .map(({ fields, pieces, framing, end, extension, trailer }) => {
      const body = Buffer.concat(pieces);
      const frame = { length: [`Content-Length: ${body.length}`], chunks: ["Transfer-Encoding: chunked"], close: [] };
      const head = [firstLine, ...fields.map((field) => field.join(": ")), ...frame[framing], end].join(end);
      const chunks = pieces.flatMap((piece) => [`${piece.length.toString(16)}${extension}\r\n`, piece, "\r\n"]);
      const rest = framing === "chunks" ? [...chunks, `0\r\n${trailer}\r\n`] : [body];
      const valuesOf = (name) =>
        fields.filter(([each]) => each.toLowerCase() === name).map(([, value]) => value.trim());
      const headers = NAMES.map((name) =>
        valuesOf(name).reduce((all, each) => (all ? `${all}, ${each}` : each), undefined),
      );
      return {
        bytes: Buffer.concat([head, ...rest].map((part) => Buffer.from(part))),
        framing,
        meaning: { headers, body },
      };
    });
const NAMES = ["a", "b", "x-c"];
const meaningOf = (message, body = message.body) => ({
  headers: NAMES.map((name) => message.headers.get(name)),
  body: Buffer.from(body),
});

const responses = fc
  .constantFrom("", "HTTP/1.1 103 Hints\r\na: early\r\n\r\n")
  .chain((interim) => messages(`${interim}HTTP/1.1 200 OK`, ["length", "chunks", "close"]));
const requests = messages("POST / HTTP/1.1\r\nhost: a", ["length", "chunks"]);

/** Either noise, or a message with some bytes changed. */
const spoilt = (good) =>
  fc.oneof(
    fc.uint8Array({ maxLength: 2000, size: "max" }).map(Buffer.from),
    ...Array(3).fill(
      fc
        .tuple(
          good,
          fc.array(fc.tuple(fc.nat(), fc.boolean(), fc.oneof(fc.nat(255), fc.constantFrom(0, 10, 13, 32, 58)))),
        )
        .map(([{ bytes }, changes]) => {
          const copy = Buffer.from(bytes);
          for (const [at, isEarly, byte] of changes) copy[at % (isEarly ? 100 : copy.length)] = byte;
          return copy;
        }),
    ),
  );

/** The response's meaning, whole or streamed, or else the code of the error. */
function* fetched(isStreamed) {
  const options = { ...server, maxHeaderBytes: 2000 };
  try {
    if (!isStreamed) return meaningOf(yield* httpRequest({ ...options, maxBytes: 4000 }));
    return yield* httpStream(options, function* (response) {
      const parts: Uint8Array[] = [];
      const buffer = new Uint8Array(100);
      for (let count; (count = yield* response.read(buffer));) parts.push(buffer.slice(0, count));
      return meaningOf(response, Buffer.concat(parts));
    });
  } catch (error) {
    if (error instanceof NetworkError) return error.code;
    throw error;
  }
}

/** A server that sends the bytes in segments of these lengths, and then does `finish`. */
const sending =
  (bytes, lengths, finish = (connection, _network) => connection.close()) =>
  (network) => {
    network.tcpServer(server.host, { port: 80 }).onConnection = (connection) => {
      connection.onData = () => {
        connection.onData = undefined;
        splitStreams(network, lengths);
        connection.send(bytes);
        finish(connection, network);
      };
    };
  };

/** What the server's task gets, if anything, and the status that the client does. */
const served = (bytes, lengths, finish = (_connection) => {}) =>
  inTask(
    (network) => splitStreams(network, lengths),
    function* (network) {
      const http = new HttpServer({ maxBytes: 4000, maxHeaderBytes: 2000 });
      const connection = network.connectToChip(80);
      let heard = "";
      connection.onData = (data) => (heard += Buffer.from(data));
      connection.send(bytes);
      finish(connection);
      const request = yield* http.receive(60_000);
      if (request !== TIMEOUT) yield* request.respond();
      yield* delay(2000);
      expect(network.openSockets).toBeLessThanOrEqual(1);
      http.close();
      expect(network.openSockets).toBe(0);
      return { meaning: request === TIMEOUT ? undefined : meaningOf(request), status: heard.slice(9, 12) };
    },
  );

const check = (count, seed, ...property) => fc.assert((fc.asyncProperty as any)(...property), runs(count, seed));

test("a response means the same however it is split", () =>
  check(400, 1, responses, splits, fc.boolean(), async ({ bytes, meaning }, lengths, isStreamed) => {
    expect(await inTask(sending(bytes, lengths), () => fetched(isStreamed))).toEqual(meaning);
  }));

test("a request means the same however it is split", () =>
  check(250, 2, requests, splits, async ({ bytes, meaning }, lengths) => {
    expect(await served(bytes, lengths)).toEqual({ meaning, status: "200" });
  }));

test("a spoilt response ends as a response or a NetworkError, and the same however it is split", () =>
  check(250, 3, spoilt(responses), splits, async (bytes, lengths) => {
    const outcome = (each) => inTask(sending(bytes, each), () => fetched(true));
    expect(await outcome(lengths)).toEqual(await outcome([1436]));
  }));

test("a spoilt request is served or refused, and the same however it is split", () =>
  check(200, 4, spoilt(requests), splits, async (bytes, lengths) => {
    const outcome = await served(bytes, lengths);
    expect(outcome.status).toMatch(outcome.meaning ? /200/ : bytes.length > 0 ? /^[45]/ : /^$/);
    expect(outcome).toEqual(await served(bytes, [1436]));
  }));

test("a response that is cut at any instant is whole or an error", () =>
  check(
    400,
    5,
    responses,
    splits,
    fc.boolean(),
    fc.constantFrom("reset", "abandon", "wifi"),
    fc.integer({ min: 0, max: 400 }).map((tenths) => tenths / 10),
    async ({ bytes, meaning }, lengths, isStreamed, cut, ms) => {
      // The last byte is held back, so that the server has yet to close when it is cut off.
      const script = sending(bytes.subarray(0, -1), lengths, () => {});
      const outcome = await inTask(script, function* (network) {
        const task = spawn({}, () => fetched(isStreamed));
        yield* delay(30 + ms);
        CUTS[cut](network, network.tcpServer(server.host, { port: 80 }));
        return yield* task.join();
      });
      expect(["lost", "silent", meaning]).toContainEqual(outcome);
    },
  ));

test("a message that states its end and is closed at any byte is whole or not given", () =>
  check(200, 6, responses, requests, fc.nat(), fc.boolean(), async (response, request, at, isStreamed) => {
    const cut = ({ bytes }) => bytes.subarray(0, at % bytes.length);
    if (response.framing !== "close") {
      const outcome = await inTask(sending(cut(response), [1436]), () => fetched(isStreamed));
      expect(["lost", response.meaning]).toContainEqual(outcome);
    }
    const { meaning } = await served(cut(request), [1436], (connection) => connection.close());
    expect([undefined, request.meaning]).toContainEqual(meaning);
  }));
