/** The same jobs in libraries from npm. */
import { Mutex } from "async-mutex";
import { createQueue, run, spawn } from "effection";
import { parameters, verify } from "./measure.js";
import { begin, finish } from "./stopwatch.js";

/** XS adds room for chunks only as it must, and with little room it would collect many times an operation. */
function makeRoomForChunks() {
  new ArrayBuffer(256 * 1024);
}

export async function effectionHop() {
  makeRoomForChunks();
  const { rounds } = parameters();
  await run(function* () {
    const ping = createQueue();
    const pong = createQueue();
    yield* spawn(function* () {
      for (;;) pong.add((yield* ping.next()).value);
    });
    let value;
    begin();
    for (let i = 0; i < rounds; i++) {
      ping.add(i);
      value = (yield* pong.next()).value;
    }
    verify(value === rounds - 1, "the last number did not come back");
    finish(2 * rounds);
  });
}

export async function asyncMutex() {
  makeRoomForChunks();
  const { rounds } = parameters();
  const mutex = new Mutex();
  begin();
  for (let i = 0; i < rounds; i++) {
    const release = await mutex.acquire();
    release();
  }
  finish(rounds);
}
