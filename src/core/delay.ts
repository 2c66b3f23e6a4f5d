// eslint-disable-next-line no-restricted-imports
export { $delay, $delayUntil, $yieldNow } from "../time/delay.js";
