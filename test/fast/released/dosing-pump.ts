/**
 * Only one round of a hundred matters, an interrupt is always near, and each round makes a call whose point depends on
 * the compiler's typings. Tokens depend on this very code.
 */
import Analog from "embedded:io/analog";
import { Interrupt, Period, Queue, spawn } from "xs-rtos";

export default function main(): void {
  const doses = new Queue<number>(999, { name: "doses" });
  let dosing = -1;
  let wasDisturbed = false;
  const flow = new Interrupt({ name: "flow", period: 2 }, () => (wasDisturbed ||= dosing === 70));

  spawn({ name: "pump" }, function* () {
    const period = new Period(10);
    for (let round = 0; round < 100; round++) {
      yield* period.wait();
      new Analog({ pin: 34 }).close();
      for (let stroke = 0; stroke < 3; stroke++);
      dosing = round;
      yield* doses.send(round);
      dosing = -1;
    }
    flow.close();
    if (wasDisturbed) throw new Error("dose 70 was disturbed");
  });
}
