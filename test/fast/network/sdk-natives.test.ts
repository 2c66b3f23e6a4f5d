/** The models of what the SDK's network classes import from C. */
import { describe, expect, test } from "@jest/globals";
import dnsPacket from "dns-packet";
import { Digest } from "../../../hosts/world/modules/crypt.js";
import Logical from "../../../hosts/world/modules/logical.js";
import Parser from "../../../hosts/world/modules/network/dns-parser.js";

describe("dns/parser", () => {
  const name = "lamp._http._tcp.local";
  const qname = name.split(".");
  const packet = dnsPacket.encode({
    id: 7,
    type: "response",
    questions: [{ name, type: "SRV" }],
    answers: [
      { name, type: "SRV", ttl: 120, flush: true, data: { port: 80, weight: 2, target: "lamp.local" } },
      { name, type: "TXT", data: ["a=1", "b"] },
      { name, type: "TXT", data: [""] },
      { name, type: "PTR", data: "lamp.local" },
    ],
    authorities: [{ name, type: "AAAA", data: "::1" }],
    additionals: [{ name, type: "A", data: "10.0.0.9" }],
  });

  test("gives each entry as the SDK's does", () => {
    const parser = new Parser(packet);
    expect(parser).toMatchObject({ id: 7, flags: 0x8000, questions: 1, answers: 4, authorities: 1, additionals: 1 });
    expect(parser.question(0)).toEqual({ qname, qtype: 33, qclass: 1 });
    const rdata = { priority: 0, weight: 2, port: 80, target: ["lamp", "local"] };
    expect(parser.answer(0)).toEqual({ qname, qtype: 33, qclass: 0x8001, ttl: 120, rdata });
    const rest = [parser.answer(1), parser.answer(2), parser.answer(3), parser.authority(0), parser.additional(0)];
    expect(rest.map((each) => each.rdata)).toEqual([["a=1", "b"], undefined, rdata.target, "UNHANDLED", "10.0.0.9"]);
    expect([parser.question(1), parser.additional(1)]).toEqual([null, null]);
  });

  test("follows pointers, and keeps a dot within a label", () => {
    const head = [0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 0];
    const parser = new Parser(Uint8Array.of(...head, 3, 97, 46, 98, 0, 0, 1, 0, 1, 1, 99, 0xc0, 12, 0, 1, 0, 1));
    expect(parser.question(1).qname).toEqual(["c", "a.b"]);
  });

  test("gives null or throws for a packet that is cut anywhere", () => {
    for (let length = 0; length < packet.length; length++) {
      let entry = null;
      try {
        entry = new Parser(packet.subarray(0, length)).additional(0);
      } catch (error) {
        expect(error.message).toMatch(/^bad name/);
      }
      expect(entry).toBeNull();
    }
  });
});

test("logical repeats its operand, up to a count", () => {
  const bytes = Uint8Array.of(1, 2, 4, 8, 16);
  Logical.xor(bytes, Uint8Array.of(1, 0).buffer, 4);
  expect([...bytes]).toEqual([0, 2, 5, 8, 16]);
  Logical.or(bytes, "@");
  Logical.and(bytes, 0x4f);
  Logical.not(bytes, 1);
  expect([...bytes]).toEqual([0xbf, 0x42, 0x45, 0x48, 0x40]);
  expect(() => Logical.xor(bytes, 1, 6)).toThrow(RangeError);
});

test("crypt's Digest gives RFC 6455's example of a handshake", () => {
  const digest = new Digest("SHA1");
  digest.write("dGhlIHNhbXBsZSBub25jZQ==");
  digest.close(true);
  digest.write(Buffer.from("258EAFA5-E914-47DA-95CA-C5AB0DC85B11"));
  expect(Buffer.from(digest.close()).toString("base64")).toBe("s3pPLMBiTxaQ9kYGzzhZRbK+xOo=");
  expect([digest.blockSize, digest.outputSize, digest.process("a", "b").byteLength]).toEqual([64, 20, 20]);
  expect(() => new Digest("SHA3")).toThrow("crypt: unsupported digest");
});
