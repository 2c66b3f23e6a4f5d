import { simulate } from "xs-rtos/simulator";

/** A simulation with no tasks, whose devices the test opens itself. */
export const emptyBoard = (target = "none") => simulate(() => {}, { target });

export const bytes = (buffer) => [...new Uint8Array(buffer)];

/** What `call` returns, or the class and the SDK's words of what it throws. */
export function outcomeOf(call) {
  try {
    return call();
  } catch (error) {
    return `${error.name}: ${error.message.split(":")[0]}`;
  }
}
