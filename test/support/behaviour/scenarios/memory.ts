import { Arena, delay, log, Pool, Queue } from "xs-rtos";
import { refused, scenario, task, untyped, waiter } from "../scenario.js";

export default [
  scenario("an arena hands out zeroed, aligned bytes that do not overlap", ["0 0 4 6 0,0", "0 16 9 9"], () => {
    const arena = new Arena(16);
    const first = arena.allocate(3).fill(255);
    const [second, third] = [arena.allocate(2), arena.allocate(1, 1)];
    log(first.byteOffset, second.byteOffset, third.byteOffset, second.join());
    log(arena.total, arena.free, arena.lowWater);
  }),
  scenario(
    "a full arena fails clearly and keeps what is left",
    ['0 arena "a" cannot allocate 5 bytes…4 of 8 are free…', '0 arena "a": the size must be…', "0 undefined 4 0"],
    () => {
      const arena = new Arena(8, { name: "a" });
      arena.allocate(4);
      refused(
        () => arena.allocate(5),
        () => arena.allocate(-4),
      );
      log(arena.tryAllocate(5), arena.allocate(4).length, arena.free);
    },
  ),
  scenario("a pool reuses its blocks and remembers its low water", ["0 undefined 0,0,0", "0 2 0 2 true"], () => {
    const pool = new Pool({ blocks: 2, blockSize: 3 });
    const blocks = [pool.tryAcquire()!.fill(7), pool.tryAcquire()!];
    log(pool.tryAcquire(), blocks[1].join());
    blocks.forEach((block) => pool.release(block));
    log(pool.free, pool.lowWater, pool.total, blocks.includes(pool.tryAcquire()!));
  }),
  scenario(
    "withBlock gives its block back after a result, an error, a deletion and a stop",
    ["0 plain 4", "0 throws caught broken", "2 impatient TIMEOUT", "5 last 1", "9 1"],
    (board) => {
      const pool = new Pool({ blocks: 1, blockSize: 4 });
      const keep = () => pool.withBlock(() => delay(100));
      waiter("plain", 3, () => pool.withBlock((block) => block.length));
      waiter("throws", 3, () =>
        pool.withBlock(function* () {
          throw new Error("broken");
        }),
      );
      const [deleted, stopped] = [task("deleted", 2, keep), task("stopped", 2, keep)];
      waiter("impatient", 1, () => pool.withBlock(() => log("never"), 2));
      waiter("last", 1, () => pool.withBlock(() => 1));
      board.inEventLoop(3, () => deleted.delete());
      task("stopper", 3, function* () {
        yield* delay(5);
        yield* stopped.stop();
      });
      board.inEventLoop(9, () => log(pool.free));
    },
  ),
  scenario("a block can be released by the task that it was sent to", ["0 1", "0 2", "0 3"], () => {
    const pool = new Pool({ blocks: 1, blockSize: 1 });
    const queue = new Queue<Uint8Array>(4);
    task("producer", 2, function* () {
      for (const value of [1, 2, 3]) yield* queue.send((yield* pool.acquire()).fill(value));
    });
    task("consumer", 1, function* () {
      for (;;) {
        const block = yield* queue.receive();
        log(block[0]);
        pool.release(block);
      }
    });
  }),
  scenario(
    "a double or foreign release is an error",
    [...Array(4).fill('0 …to pool "p": it is not one of the pool\'s…'), "0 accepted", "0 …it is free already…", "0 2"],
    () => {
      const [pool, other] = ["p", "other"].map((name) => new Pool({ name, blocks: 2, blockSize: 4 }));
      const block = pool.tryAcquire()!;
      const released = [other.tryAcquire(), block.subarray(0), undefined, null, block, block];
      refused(...released.map((each) => () => pool.release(untyped(each))));
      log(pool.free);
    },
  ),
];
