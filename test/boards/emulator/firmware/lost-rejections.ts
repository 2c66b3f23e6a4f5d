import { configure, delay, heapUsage, log, spawn } from "xs-rtos";

function lose(message: string) {
  void Promise.reject(new Error(message));
}

export default function main() {
  configure({ onFault: (error) => log((error as Error).message) });
  spawn({}, function* () {
    lose("first");
    lose("second");
    heapUsage();
    yield* delay(10);
    log("goes-on");
    lose("last");
  });
}
