import { configure, delay, heapUsage, Interrupt, log, spawn } from "xs-rtos";

export default function main() {
  configure({ onFault: (error) => log("fault", (error as Error).message), onWarning() {} });
  const noisy = new Interrupt({}, async (value) => {
    if (value === 1) throw new Error("broken");
  });
  spawn({}, function* () {
    // The port's hold on the kernel's listener must survive a collection.
    heapUsage();
    [...Array(40).keys()].forEach((value) => noisy.raise(value < 39 ? value : -7));
    yield* delay(100);
    log(noisy.dropped, noisy.lastValue);
  });
}
