export { Arena } from "./arena.js";
export { cpuLoad, measureCpu } from "./cpu-meter.js";
export { critical, enterCritical, exitCritical, lockScheduler, unlockScheduler } from "./critical.js";
export { delay, delayUntil, yieldNow } from "./delay.js";
export { type EventCondition, EventGroup } from "./event-group.js";
export { type HeapUsage, heapUsage } from "./heap.js";
export { log, now } from "./host.js";
export { Interrupt, type InterruptHandler, type InterruptOptions } from "./interrupt.js";
export { abortWait, listTasks, type TaskInfo } from "./introspection.js";
export { MessageBuffer, type MessageBufferOptions } from "./message-buffer.js";
export { Mutex, type MutexOptions } from "./mutex.js";
export {
  notify,
  notifyBits,
  notifyValue,
  receiveNotification,
  takeAllNotifications,
  takeNotification,
  tryNotifyValue,
} from "./notifications.js";
export { type Op, TIMEOUT, type Wait } from "./op.js";
export { Period, type PeriodOptions } from "./period.js";
export { Pool, type PoolOptions } from "./pool.js";
export { toPromise, waitFor } from "./promises.js";
export { Queue } from "./queue.js";
export { RecordQueue, type RecordQueueOptions } from "./record-queue.js";
export type { Warning } from "./reports.js";
export { select, type Selected } from "./select.js";
export { Semaphore, type SemaphoreOptions } from "./semaphore.js";
export type { SchedulerMode, Settings } from "./settings.js";
export { spend } from "./spend.js";
export { configure } from "./start.js";
export { watchStarvation } from "./starvation.js";
export { StreamBuffer, type StreamBufferOptions } from "./stream-buffer.js";
export { currentTask, spawn, type Task, type TaskOptions, type TaskState } from "./task.js";
export { Timer, type TimerOptions } from "./timer.js";
export { Watchdog, type WatchdogOptions } from "./watchdog.js";
