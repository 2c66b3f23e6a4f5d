/** What compiled task code imports. It is not for use by hand, and must come from the same release as the compiler. */
export { $begin } from "./call.js";
export { $delay, $delayUntil, $yieldNow } from "./delay.js";
export { $receiveNotification, $takeAllNotifications, $takeNotification } from "./notifications.js";
export { SWITCH } from "./op.js";
export { $lock } from "./mutex.js";
export { $receive, $send, due } from "./scheduler.js";
export { $inFinally, $mayStop } from "./unwinding.js";
