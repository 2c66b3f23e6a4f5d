/** What compiled task code imports. It is not for use by hand, and must come from the same release as the compiler. */
export { $begin } from "./core/call.js";
export { $delay, $delayUntil, $yieldNow } from "./core/delay.js";
export { $awaitsDeletions } from "./core/deletion.js";
export { $receiveNotification, $takeAllNotifications, $takeNotification } from "./sync/notifications.js";
export { SWITCH } from "./core/op.js";
export { $lock } from "./sync/mutex.js";
export { $receive, $send, due } from "./core/scheduler.js";
export { $cleanUpThrew, $enterCleanUp, $isCutOff, $leaveCleanUp, $mayStop } from "./core/unwinding.js";
