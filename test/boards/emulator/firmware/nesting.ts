import { delay, log, type Op, spawn } from "xs-rtos";

function* nest(depth: number): Op<void> {
  if (depth > 1) yield* nest(depth - 1);
  else yield* delay(1);
}

export default function main() {
  spawn({}, function* () {
    for (let depth = 1; ; depth++) {
      yield* nest(depth);
      log(depth);
    }
  });
}
