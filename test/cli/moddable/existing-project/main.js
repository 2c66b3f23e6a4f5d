import { delay, log, spawn } from "xs-rtos";
import { start } from "xs-rtos/moddable";

function main() {
  spawn({ name: "blink", priority: 1 }, function* () {
    for (;;) {
      log("blink");
      yield* delay(500);
    }
  });
}

export default () => start(main);
