// What the scripted servers make of bytes that no client of ours would send.
import { expect, test } from "@jest/globals";
import TCP from "embedded:io/socket/tcp";
import { joined } from "./world.js";

const address = "10.0.0.1";

/** Sends each piece in a segment of its own. Pieces and the answer are text of one byte a character. */
async function exchange(serve, port, pieces) {
  let server, socket;
  let answer = "";
  const { simulation } = joined(
    (network) => (server = serve(network)),
    () => {
      const onReadable = () => (answer += Buffer.from(socket.read()).toString("latin1"));
      socket = new TCP({ address, port, onReadable, onError() {} });
    },
  );
  await simulation.runFor(10_000);
  for (const piece of pieces) {
    socket.write(Uint8Array.from(Buffer.from(piece, "latin1")));
    await simulation.runFor(500);
  }
  return { server, answer, notes: simulation.devices.notes.join() };
}

const toBroker = (...pieces) => exchange((network) => network.broker(address), 1883, pieces);
const toServer = (...pieces) => exchange((network) => network.httpServer(address), 80, pieces);

const LOGIN = "\x10\x0d\0\x04MQTT\x04\x02\0\0\0\x01a";
const ACCEPTED = "\x20\x02\0\0";
const PING = "\xc0\0";

test("a broker reads packets however they are cut", async () => {
  const stream = `${LOGIN}\x32\x07\0\x01t\0\x09hi${PING}`;
  for (const pieces of [[stream], [...stream]]) {
    const { server, answer } = await toBroker(...pieces);
    expect([answer, server.messages.map(({ text }) => text)]).toEqual([`${ACCEPTED}\x40\x02\0\x09\xd0\0`, ["hi"]]);
  }
});

test.each([
  ["a second CONNECT", LOGIN],
  ["a length of five bytes", "\x30\x80\x80\x80\x80\x01"],
  ["a PUBACK without its id", "\x40\0"],
  ["a topic that is longer than its packet", "\x30\x03\0\x02t"],
  ["a message without its id", "\x32\x03\0\x01t"],
  ["a message with the id 0", "\x32\x05\0\x01t\0\0"],
  ["a QoS of 3", "\x36\x05\0\x01t\0\x01"],
  ["a wildcard in a topic", "\x30\x03\0\x01#"],
  ["an empty topic", "\x30\x02\0\0"],
  ["a SUBSCRIBE with the wrong flags", "\x80\x06\0\x01\0\x01t\0"],
  ["a SUBSCRIBE with no filter", "\x82\x02\0\x01"],
  ["a packet that only a broker sends", "\xd0\0"],
  ["a short CONNACK", "\x20\0"],
  ["the type 0", "\0\0"],
  ["the type 15", "\xf0\0"],
])("a broker hangs up at %s, and says so", async (_, packet) => {
  const { answer, notes, server } = await toBroker(LOGIN + packet + PING);
  expect([answer, server.messages]).toEqual([ACCEPTED, []]);
  expect(notes).toMatch(/closed a connection: the firmware sent (a|the)/);
});

test.each([
  ["MQTT 3.1", "\x10\x0f\0\x06MQIsdp\x03\x02\0\0\0\x01a", "\x20\x02\0\x01"],
  ["MQTT 5", "\x10\x0e\0\x04MQTT\x05\x02\0\0\0\0\x01a", "\x20\x02\0\x01"],
  ["a lasting session without an id", "\x10\x0c\0\x04MQTT\x04\0\0\0\0\0", "\x20\x02\0\x02"],
  ["a packet before the CONNECT", PING, ""],
])("a broker refuses %s", async (_, packet, refusal) => {
  expect((await toBroker(packet + PING)).answer).toBe(refusal);
});

test("an HTTP server reads requests however they are cut", async () => {
  const chunked =
    "POST /\xc3\xa9 HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1\r\n\xc3\r\n1\r\n\xa9\r\n0\r\nsum: 1\r\n\r\n";
  const stream = `${chunked}PUT /b HTTP/1.0\r\nRoom: caf\xc3\xa9 \r\ncontent-length: 2\r\n\r\nok`;
  for (const pieces of [[stream], [...stream]]) {
    expect((await toServer(...pieces)).server.requests).toMatchObject([
      { method: "POST", path: "/é", text: "é" },
      { method: "PUT", path: "/b", headers: { room: "café" }, text: "ok" },
    ]);
  }
});

test.each([
  ["a space in the path", "GET /a b HTTP/1.1\r\n\r\n"],
  ["another version", "GET / HTTP/2.0\r\n\r\n"],
  ["a header without a colon", "GET / HTTP/1.1\r\nroom\r\n\r\n"],
  ["a space in a header's name", "GET / HTTP/1.1\r\nmy room: a\r\n\r\n"],
  ["a line feed in a header's value", "GET / HTTP/1.1\r\nroom: a\nb: c\r\n\r\n"],
  ["a length that is no number", "POST / HTTP/1.1\r\ncontent-length: NaN\r\n\r\n"],
  ["a negative length", "POST / HTTP/1.1\r\nContent-Length: -1\r\n\r\n"],
  ["a chunk without a size", "POST / HTTP/1.1\r\ntransfer-encoding: chunked\r\n\r\nxyz\r\n\r\n"],
  ["a chunk that is longer than its size", "POST / HTTP/1.1\r\ntransfer-encoding: chunked\r\n\r\n1\r\nab\r\n0\r\n\r\n"],
])("an HTTP server answers the requests before %s, and then 400", async (_, request) => {
  const { answer, notes } = await toServer(`GET / HTTP/1.1\r\n\r\n${request}`);
  expect(answer.match(/(?<=HTTP\/1.1 )\d+/g)).toEqual(["200", "400"]);
  expect(notes).toMatch("not an HTTP request");
});
