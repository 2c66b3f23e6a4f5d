/** For each waiting call: how to make it, when it can complete, and what its result adds to the record. */
import { type MessageBuffer, type Op, type Queue, type StreamBuffer, takeNotification, type Wait } from "xs-rtos";
import type { ChannelName, Want } from "./programs.js";
import { type Actor, Item, type World } from "./world.js";

export interface Wish {
  /** The call as an object, as `select` and uncompiled code have it. */
  call(timeout?: number): Wait<unknown>;
  /** The call as the compiler lowers it. Written without a timeout, some calls take a path of their own. */
  lowered?(timeout?: number): Op<unknown>;
  /** Only for the calls of channels. Undefined if nothing happened. */
  attempt?(): unknown;
  isAvailable(): boolean;
  completed(result: any): void;
  /** A deletion came when the call might already have taken effect. */
  cutShort?(): void;
  writesTo?: unknown;
  /** Whether it would fit beside that many bytes. */
  fitsBeside?(used: number): boolean;
  /** The end of a byte buffer at which it waits. A wish there that cannot be granted holds back those behind it. */
  line?: string;
}

const isQueue = (channel: ChannelName) => channel === "queue" || channel === "mailbox";

export function sending(world: World, channel: ChannelName, size: number, front = false): Wish {
  const ledger = world.ledgers[channel];
  const ids = ledger.issue(isQueue(channel) ? 1 : channel === "records" ? 2 : size);
  const record = { completed: () => ledger.sent.push(...ids), cutShort: () => ledger.maybeSent.push(...ids) };
  if (isQueue(channel)) {
    const queue = world.objects[channel] as Queue<Item>;
    const item = new Item(ids[0]);
    return {
      ...record,
      call: (timeout) => (front ? queue.sendFront(item, timeout) : queue.send(item, timeout)),
      *lowered(timeout) {
        if (front) return yield* queue.sendFront(item, timeout);
        return timeout === undefined ? yield* queue.send(item) : yield* queue.send(item, timeout);
      },
      attempt: () => queue.trySend(item) || undefined,
      isAvailable: () => queue.space > 0,
    };
  }
  const buffer = world.objects[channel] as StreamBuffer;
  const bytes = Uint8Array.from(ids);
  return {
    ...record,
    call: (timeout) => buffer.send(bytes, timeout),
    *lowered(timeout) {
      return yield* buffer.send(bytes, timeout);
    },
    attempt: () => buffer.trySend(bytes) || undefined,
    isAvailable: () => buffer.space >= (channel === "records" ? 1 : channel === "messages" ? size + 2 : size),
    writesTo: buffer,
    fitsBeside: (used) => used + ids.length + (channel === "messages" ? 2 : 0) <= (buffer.capacity ?? 4),
    line: `into ${channel}`,
  };
}

export function receiving(world: World, channel: ChannelName, size: number): Wish {
  const ledger = world.ledgers[channel];
  if (isQueue(channel)) {
    const queue = world.objects[channel] as Queue<Item>;
    return {
      call: (timeout) => queue.receive(timeout),
      *lowered(timeout) {
        return timeout === undefined ? yield* queue.receive() : yield* queue.receive(timeout);
      },
      attempt: () => queue.tryReceive(),
      isAvailable: () => queue.count > 0,
      completed: (item) => ledger.received.push(item?.id),
      cutShort: () => ledger.maybeTaken++,
    };
  }
  const buffer = world.objects[channel] as StreamBuffer;
  const into = new Uint8Array(channel === "stream" ? size + 1 : 3);
  const hasBlockedSender = () =>
    world.actors.some(({ task, pending }) => {
      const wishes = task.state === "blocked" ? (pending?.wishes ?? []) : [];
      return !wishes.includes(own) && wishes.some((wish) => wish.writesTo === buffer);
    });
  const own: Wish = {
    call: (timeout) => buffer.receive(into, timeout),
    *lowered(timeout) {
      return yield* buffer.receive(into, timeout);
    },
    attempt: () => buffer.tryReceive(into),
    isAvailable() {
      if (channel === "messages") return (buffer as unknown as MessageBuffer).nextLength !== undefined;
      return buffer.count >= (channel === "records" || hasBlockedSender() ? 1 : Math.min(buffer.trigger, into.length));
    },
    completed: (count) => ledger.received.push(...into.subarray(0, count)),
    cutShort: () => (ledger.maybeTaken += into.length),
    line: `out of ${channel}`,
  };
  return own;
}

/** The even tasks meet the odd ones. Only passing clears an arrival's bit, so without its bit a task must pass too. */
export function meeting(world: World, actor: Actor): Wish {
  const group = world.objects.meeting;
  const own = 1 << (world.actors.indexOf(actor) % 2);
  return {
    call: (timeout) => group.rendezvous(own, 3, timeout) as Wait<unknown>,
    isAvailable: () => !(group.bits & own),
    completed: (bits) => world.require("timing", bits === 3, `a rendezvous was passed with bits ${bits}`),
  };
}

export function wishFor(world: World, actor: Actor, want: Want): Wish {
  const { semaphore, pool, events } = world.objects;
  switch (want.op) {
    case "send":
    case "sendFront":
      return sending(world, want.channel, want.size, want.op === "sendFront");
    case "receive":
      return receiving(world, want.channel, want.size);
    case "peek": {
      const queue = world.objects[want.channel] as Queue<Item>;
      return {
        call: (timeout) => queue.peek(timeout),
        isAvailable: () => queue.count > 0,
        completed: (item) => world.require("items", item instanceof Item, "peek returned no item"),
      };
    }
    case "take":
      return {
        call: (timeout) => semaphore.take(timeout),
        *lowered(timeout) {
          return timeout === undefined ? yield* semaphore.take() : yield* semaphore.take(timeout);
        },
        isAvailable: () => world.semaphoreCount > 0,
        completed: () => world.semaphoreCount--,
      };
    case "acquire":
      return {
        call: (timeout) => pool.acquire(timeout),
        *lowered(timeout) {
          return yield* pool.acquire(timeout);
        },
        isAvailable: () => world.acquired.length < pool.total,
        completed(block) {
          world.require("items", !world.acquired.includes(block), "a block was given out twice");
          world.acquired.push(block);
        },
      };
    case "takeNotification":
      return {
        call: (timeout) => takeNotification(timeout),
        *lowered(timeout) {
          return yield* takeNotification(timeout);
        },
        isAvailable: () => actor.notifications > 0,
        completed: (count) =>
          world.require("items", count === actor.notifications--, "the notification count is wrong"),
      };
    case "waitBits": {
      const { mask, all, clear } = want;
      const matches = (bits: number) => (all ? (bits & mask) === mask : (bits & mask) !== 0);
      return {
        call: (timeout) => events.wait(all ? { all: mask, clear } : { any: mask, clear }, timeout),
        isAvailable: () => matches(events.bits),
        completed: (bits) => world.require("timing", matches(bits), `a wait for bits ${mask} ended with ${bits}`),
      };
    }
    case "join": {
      const target = world.actor(want.task);
      return {
        call: (timeout) => target.task.join(timeout),
        isAvailable: () => target.task.state === "deleted",
        completed: () => world.require("timing", target.cleanedUp, "join returned before the task had ended"),
      };
    }
  }
}
