import { expect, test } from "@jest/globals";
import "xs-rtos/simulator";
import { isAllowed, isNamed } from "../../../../src/net/certificate-names.js";

const der = (tag: number, ...parts: Uint8Array[]) =>
  Buffer.concat([Buffer.of(tag, Buffer.concat(parts).length), ...parts]);
const dns = (name: string) => der(0x82, Buffer.from(name));
const ip = (...bytes: number[]) => der(0x87, Buffer.from(bytes));
const subtrees = (tag: number, names: Buffer[]) => der(tag, ...names.map((name) => der(0x30, name)));
const permitting = (...names: Buffer[]) => subtrees(0xa0, names);
const excluding = (...names: Buffer[]) => subtrees(0xa1, names);

test.each<[string, Buffer | undefined, string, boolean]>([
  ["a.iot.test", undefined, "*.IOT.test", true],
  ["a.b.iot.test", undefined, "*.iot.test", false],
  ["a.iot.test", ip(10, 0, 0, 1), "a.iot.test", true],
  ["a.iot.test", dns("b.iot.test"), "a.iot.test", false],
  ["a.iot.test", dns("a.iot.test\0.other.test"), "", false],
  ["10.0.0.1", undefined, "10.0.0.1", true],
  ["10.0.0.1", undefined, "*.0.0.1", false],
  ["10.0.0.1", dns("10.0.0.1"), "10.0.0.1", false],
  ["10.0.0.1", ip(10, 0, 0, 2), "10.0.0.1", false],
])("whether %s is named (%#)", (host, names, commonName, wanted) => {
  expect(isNamed(host, names, commonName)).toBe(wanted);
});

const SUBNET = ip(10, 0, 0, 0, 255, 255, 240, 0);

test.each<[Buffer, string, string]>([
  [permitting(dns("IOT.test"), dns("x.test")), "iot.test a.b.iot.test x.test 10.0.0.1", "aiot.test test"],
  [permitting(dns(".iot.test")), "a.iot.test", "iot.test"],
  [permitting(SUBNET), "10.0.15.1 a.test", "10.0.16.1"],
  [permitting(ip(...Array(32).fill(0))), "a.test", "10.0.0.1"],
  [excluding(dns(""), SUBNET), "10.0.16.1", "a.test 10.0.0.1"],
  [Buffer.concat([permitting(dns("test")), excluding(dns("b.test"))]), "a.test", "a.b.test a.example"],
  [permitting(dns("test"), der(0xa4, der(0x30))), "", "a.test"],
])("the hosts that constraints allow (%#)", (constraints, allowed, others) => {
  const hosts = `${allowed} ${others}`.trim().split(" ");
  expect(hosts.filter((host) => isAllowed(host, constraints)).join(" ")).toBe(allowed);
});
