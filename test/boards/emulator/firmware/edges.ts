import { delay, Interrupt, log, spawn } from "xs-rtos";

export default function main() {
  const button = new Interrupt({ name: "button", pin: 4 }, (level, time) => time > 50 && log("late", level, time));
  spawn({ name: "report", priority: 1 }, function* () {
    yield* delay(200);
    log("counts", button.raised, button.delivered, button.dropped);
  });
}
