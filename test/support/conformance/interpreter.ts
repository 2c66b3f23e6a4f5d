/** Acts out a scenario through the public API. It is compiled as any firmware is, for Node and for XS. */
import {
  configure,
  currentTask,
  delay,
  delayUntil,
  EventGroup,
  Interrupt,
  log,
  Mutex,
  notify,
  now,
  type Op,
  Queue,
  Semaphore,
  spawn,
  spend,
  takeAllNotifications,
  takeNotification,
  type Task,
  TIMEOUT,
  Timer,
  yieldNow,
} from "xs-rtos";

/** scenarios.js has checked each step's arguments. */
type Step = [op: string, ...arguments: any[]];

interface Scenario {
  objects: Record<string, any>;
  tasks: { name: string; priority: number; steps: Step[] }[];
  interrupts: { at: number; steps: Step[] }[];
}

function record(who: string, op: string, result?: unknown): void {
  if (result === undefined) log(now(), who, op);
  else log(now(), who, op, result === TIMEOUT || result === false ? "fail" : result === true ? "ok" : result);
}

function create(name: string, { type, length, max, initial, recursive, period, repeat }: any): unknown {
  if (type === "queue") return new Queue(length, { name });
  if (type === "semaphore") return new Semaphore({ name, max, initial });
  if (type === "mutex") return new Mutex({ name, recursive });
  if (type === "events") return new EventGroup({ name });
  return new Timer({ name, period, repeat }, () => record(name, "fire"));
}

/** The index of one of the scenario's interrupts, posted to channel 0, runs that one's steps. */
export default function main(scenario: Scenario): void {
  const objects = new Map(Object.entries(scenario.objects).map(([name, spec]) => [name, create(name, spec)]));
  const tasks = new Map<string, Task>();

  // The casts matter: the compiler finds the kernel's calls by their types.
  const queue = (name: string) => objects.get(name) as Queue<number>;
  const semaphore = (name: string) => objects.get(name) as Semaphore;
  const mutex = (name: string) => objects.get(name) as Mutex;
  const events = (name: string) => objects.get(name) as EventGroup;
  const timer = (name: string) => objects.get(name) as Timer;
  const task = (name: string) => tasks.get(name)!;

  /** The steps that do not wait, which are the same in a task and in a handler. */
  function call([op, target, value]: Step): unknown {
    switch (op) {
      case "send":
        return queue(target).trySend(value);
      case "sendFront":
        return queue(target).trySendFront(value);
      case "overwrite":
        return queue(target).overwrite(value);
      case "receive":
        return queue(target).tryReceive() ?? false;
      case "peek":
        return queue(target).tryPeek() ?? false;
      case "count":
        return (objects.get(target) as Queue<number> | Semaphore).count;
      case "give":
        return semaphore(target).give();
      case "take":
        return semaphore(target).tryTake();
      case "priority":
        return currentTask()!.priority;
      case "setPriority":
        return task(target).setPriority(value);
      case "suspend":
        return task(target).suspend();
      case "resume":
        return task(target).resume();
      case "delete":
        return task(target).delete();
      case "notify":
        return void notify(task(target));
      case "setBits":
        return events(target).set(value);
      case "clearBits":
        return events(target).clear(value);
      case "startTimer":
        return timer(target).start();
      case "stopTimer":
        return timer(target).stop();
      default:
        throw new Error(`The interpreter has no step "${op}".`);
    }
  }

  function* perform(who: string, steps: Step[]): Op<void> {
    for (const step of steps) {
      const [op, first, second, third] = step;
      let result: unknown;
      switch (op) {
        case "delay":
          yield* delay(first);
          break;
        case "delayUntil":
          yield* delayUntil(first);
          break;
        case "yield":
          yield* yieldNow();
          break;
        case "work":
          for (let done = 0; done < first; done++) spend(1);
          break;
        case "send":
          result = (yield* queue(first).send(second, third ?? undefined)) !== TIMEOUT;
          break;
        case "sendFront":
          result = (yield* queue(first).sendFront(second, third ?? undefined)) !== TIMEOUT;
          break;
        case "receive":
          result = yield* queue(first).receive(second ?? undefined);
          break;
        case "peek":
          result = yield* queue(first).peek(second ?? undefined);
          break;
        case "take":
          result = (yield* semaphore(first).take(second ?? undefined)) !== TIMEOUT;
          break;
        case "takeNotify":
          if (first === "clear") result = yield* takeAllNotifications(second ?? undefined);
          else result = yield* takeNotification(second ?? undefined);
          break;
        case "waitBits": {
          const clear = step[4] === "clear";
          const condition = third === "all" ? { all: second as number, clear } : { any: second as number, clear };
          result = yield* events(first).wait(condition, step[5] ?? undefined);
          break;
        }
        case "lock":
          result = yield* mutex(first).lock(second ?? undefined);
          if (result === TIMEOUT) break;
          record(who, "lock", true);
          yield* perform(who, third);
          mutex(first).unlock();
          record(who, "unlock");
          continue;
        default:
          result = call(step);
      }
      record(who, op, result);
    }
  }

  configure({ timeSlice: 1 });
  for (const { name, priority, steps } of scenario.tasks) {
    tasks.set(
      name,
      spawn({ name, priority }, () => perform(name, steps)),
    );
  }
  new Interrupt({ name: "isr", channel: 0 }, (index) => {
    for (const step of scenario.interrupts[index].steps) record("isr", step[0], call(step));
  });
}
