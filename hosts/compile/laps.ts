/**
 * In Node plain code takes no time, so the watchdog could not see a loop that never ends. Each `for`, `while` and `do`
 * therefore counts its laps, in its test, where coverage sees no new statement. A lap is no preemption point.
 */
import type * as ES from "estree";
import type { Pass } from "./module.js";
import { RUNTIME_GLOBAL } from "./preemptible/runtime-global.js";
import { at } from "./syntax/code.js";
import { Edits } from "./syntax/edits.js";
import { childrenOf, isLoop, nodesIn } from "./syntax/tree.js";

export const countLaps: Pass = (source, { format, profile, isFirmware }) => {
  if (!isFirmware || (profile.engine ?? "node") !== "node") return undefined;
  const edits = new Edits(source, format);
  for (const loop of nodesIn(source.program)) {
    if (!isLoop(loop) || "right" in loop) continue;
    const lap = at(loop, `${edits.import("$lap", "xs-rtos/runtime", RUNTIME_GLOBAL)}()`);
    edits.replace(loop, (write) => {
      const { test } = loop;
      if (test) return source.children(loop, (child) => (child === test ? [lap, ", ", write(test)] : write(child)));
      const { init, update, body } = loop as ES.ForStatement;
      const gap = source.find(";", init?.end ?? loop.start, (update ?? body).start) + 1;
      const after = childrenOf(loop).filter((child) => child !== init);
      return [
        source.around(loop.start, gap, init ? [init] : [], write),
        lap,
        source.around(gap, loop.end, after, write),
      ];
    });
  }
  return edits.code();
};
