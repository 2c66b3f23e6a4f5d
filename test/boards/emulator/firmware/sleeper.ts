import { delay, log, now, spawn } from "xs-rtos";

export default function main() {
  spawn({ name: "sleeper", priority: 1 }, function* () {
    yield* delay(3_600_000);
    log(now());
  });
}
