import { heapUsage, log, spawn } from "xs-rtos";

export default function main() {
  spawn({ name: "hoard", priority: 1 }, function* () {
    const before = heapUsage()!;
    const hoard = new ArrayBuffer(40_000);
    log(before.total, before.free - heapUsage()!.free - hoard.byteLength);
  });
}
