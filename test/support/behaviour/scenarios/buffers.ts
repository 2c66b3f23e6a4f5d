import { log, MessageBuffer, RecordQueue, StreamBuffer, TIMEOUT } from "xs-rtos";
import { refused, scenario, task, untyped, waiter } from "../scenario.js";

const bytes = (...values: number[]) => Uint8Array.from(values);

function* read(buffer: RecordQueue | StreamBuffer | MessageBuffer, size: number, timeout?: number) {
  const into = new Uint8Array(size);
  const count = yield* buffer.receive(into, timeout);
  return count === TIMEOUT ? count : [...into.subarray(0, count)];
}

export default [
  scenario(
    "records are copied, in order, as the ring wraps",
    ["0 [1,9]", "0 [2,9]", "0 [3,9]", "0 [4,9]", "0 0 3 3"],
    () => {
      const queue = new RecordQueue({ length: 3, recordSize: 2 });
      task("sender", 2, function* () {
        for (const record = bytes(1, 9); record[0] <= 4; record[0]++) yield* queue.send(record);
      });
      task("receiver", 1, function* () {
        for (let i = 0; i < 4; i++) log(yield* read(queue, 5));
        log(queue.count, queue.space, queue.highWater);
      });
    },
  ),
  scenario(
    "a record of the wrong size or kind is refused",
    [
      '0 record queue "r": the length of a record must be…not 3.',
      '0 record queue "r": a record must be a Uint8Array…',
      '0 record queue "r": the length of the destination must be…not 1.',
      "0 1",
    ],
    () => {
      const queue = new RecordQueue({ name: "r", length: 2, recordSize: 2 });
      queue.trySend(bytes(1, 2));
      refused(
        () => queue.trySend(bytes(1, 2, 3)),
        () => queue.trySend(untyped([1, 2])),
        () => queue.tryReceive(bytes(0)),
      );
      log(queue.count);
    },
  ),
  scenario("a stream's reader waits for the trigger", ["3 reader [1,2,3]"], (board) => {
    const stream = new StreamBuffer({ capacity: 8, trigger: 3 });
    waiter("reader", 1, () => read(stream, 8));
    for (const time of [1, 2, 3]) board.inEventLoop(time, () => stream.trySend(bytes(time)));
  }),
  scenario("a timeout takes what a stream has", ["5 a [1]", "6 b TIMEOUT"], () => {
    const stream = new StreamBuffer({ capacity: 8, trigger: 3 });
    stream.trySend(bytes(1));
    waiter("a", 1, () => read(stream, 8, 5));
    waiter("b", 1, () => read(stream, 8, 6));
  }),
  scenario("a full destination or a lower trigger ends the wait", ["0 small [1,2]", "4 large [3]"], (board) => {
    const stream = new StreamBuffer({ capacity: 8, trigger: 5 });
    stream.trySend(bytes(1, 2, 3));
    waiter("small", 1, () => read(stream, 2));
    waiter("large", 1, () => read(stream, 8));
    board.inEventLoop(4, () => stream.setTrigger(1));
  }),
  scenario("a stream keeps every byte of uneven writes and reads", ["0 true 0 7"], () => {
    const stream = new StreamBuffer({ capacity: 7, trigger: 6 });
    const sent = Array.from({ length: 45 }, (_, index) => index);
    task("writer", 1, function* () {
      for (let start = 0; start < sent.length; start += 5) yield* stream.send(bytes(...sent.slice(start, start + 5)));
    });
    task("reader", 1, function* () {
      const received: number[] = [];
      while (received.length < sent.length) received.push(...untyped(yield* read(stream, 3)));
      log(`${received}` === `${sent}`, stream.count, stream.space);
    });
  }),
  scenario(
    "a reader below its trigger and a blocked writer do not wait for each other",
    ["1 reader [1,2,3]", "1 writer"],
    () => {
      const stream = new StreamBuffer({ capacity: 4, trigger: 4 });
      stream.trySend(bytes(1, 2, 3));
      waiter("reader", 2, () => read(stream, 4));
      waiter("writer", 1, () => stream.send(bytes(4, 5)), 1);
    },
  ),
  scenario("a write goes in whole or not at all", ["0 false", "2 writer TIMEOUT", "3 3 3"], (board) => {
    const stream = new StreamBuffer({ capacity: 4 });
    stream.trySend(bytes(1, 2, 3));
    log(stream.trySend(bytes(4, 5)));
    waiter("writer", 1, () => stream.send(bytes(4, 5), 2));
    board.inEventLoop(3, () => log(stream.count, stream.highWater));
  }),
  scenario("reset counts the bytes and lets writers in", ["1 2", "1 writer", "2 reader [3]"], (board) => {
    const stream = new StreamBuffer({ capacity: 2 });
    stream.trySend(bytes(1, 2));
    waiter("writer", 1, () => stream.send(bytes(3)));
    board.inEventLoop(1, () => log(stream.reset()));
    waiter("reader", 1, () => read(stream, 2), 2);
  }),
  scenario("messages keep their bounds as the ring wraps", ["0 [1,2,3]", "0 []", "0 [4]", "0 [5,6,7,8,9]"], () => {
    const messages = new MessageBuffer({ capacity: 8 });
    task("sender", 2, function* () {
      for (const message of [[1, 2, 3], [], [4], [5, 6, 7, 8, 9]]) yield* messages.send(bytes(...message));
    });
    task("receiver", 1, function* () {
      for (;;) log(yield* read(messages, 6));
    });
  }),
  scenario("a message takes its length plus two bytes", ["0 undefined", "0 300 98 300 302"], () => {
    const messages = new MessageBuffer({ capacity: 400 });
    log(messages.nextLength);
    messages.trySend(new Uint8Array(300));
    log(messages.nextLength, messages.space, messages.tryReceive(new Uint8Array(300)), messages.highWater);
  }),
  scenario(
    "a message too long for one receiver stays for the next",
    ['1 small caught message buffer "m": the next message has 3 bytes and the destination 2…', "1 large [1,2,3]"],
    (board) => {
      const messages = new MessageBuffer({ name: "m", capacity: 8 });
      waiter("small", 2, () => read(messages, 2));
      waiter("large", 1, () => read(messages, 3));
      board.inEventLoop(1, () => messages.trySend(bytes(1, 2, 3)));
    },
  ),
  scenario(
    "what could never fit is refused at once",
    ['0 a caught message buffer "m": the length of a message must be…0 to 6, not 7.', "0 b caught…0 to 8, not 9."],
    () => {
      waiter("a", 1, () => new MessageBuffer({ name: "m", capacity: 8 }).send(new Uint8Array(7)));
      waiter("b", 1, () => new StreamBuffer({ capacity: 8 }).send(new Uint8Array(9)));
    },
  ),
];
