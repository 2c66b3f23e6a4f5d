/** Plays one scenario on the virtual board. It runs in Node and on XS. */
import { VirtualBoard } from "../../../dist/ports/virtual/virtual-board.js";
import { start, stop } from "../../../dist/src/core/start.js";

/**
 * Returns the log, and the first fault if there was one. With `polled` the kernel stops at every
 * preemption point, as in the simulator. Without, it stops only when signalled, as on a chip.
 */
export function play(interpreter, scenario, polled) {
  const log = [];
  let fault;
  const board = new VirtualBoard({
    pointCost: 0,
    ringSize: scenario.interrupts.length + 1,
    log: (line) => board.time <= scenario.until && log.push(line),
    warn() {},
    fault(error, origin) {
      // The tasks of a mutex cycle stay blocked, as in FreeRTOS. Only the report is extra.
      if (board.time <= scenario.until && !/^Deadlock/.test(error?.message)) fault ??= `${origin} failed: ${error}`;
    },
  });
  scenario.interrupts.forEach(({ at }, index) => board.inHardware(at, () => board.port.interrupts.post(0, index)));
  try {
    stop();
    start(polled ? board.port : { ...board.port, poll: undefined }, () => interpreter(scenario));
    while (fault === undefined && board.step(scenario.until));
  } catch (error) {
    fault ??= `the kernel failed: ${error}`;
  }
  return { log, fault };
}
