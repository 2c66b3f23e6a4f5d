import { delay, Mutex, spawn } from "xs-rtos";

interface Reading {
  celsius: number;
}

function convert(reading?: Reading): number {
  const scale = (value: number) => value * 1.8;
  return scale(reading!.celsius) + 32;
}

export default function main() {
  spawn({ name: "convert", priority: 2 }, function* () {
    for (let count = 0; count < 3; count++) {
      yield* delay(1);
    }
    convert();
  });
  spawn({ name: "misuse", priority: 1 }, function* () {
    yield* delay(50);
    new Mutex().unlock();
  });
}
