import { delay } from "xs-rtos";

/** @param {() => void} tick */
export function* inJavaScript(tick) {
  yield* delay(0);
  for (let i = 0; i < 5; i++) tick();
}

/** @returns {import("xs-rtos").Op<void>} */
export function* annotated(/** @type {() => void} */ tick, prepare) {
  yield* prepare();
  for (let i = 0; i < 5; i++) tick();
}
