/** What Moddable's linker strips from a chip's build, though Node and the emulated boards have it. */
import { expect, jest, test } from "@jest/globals";
import { Mutex } from "xs-rtos";
import { httpStream } from "xs-rtos/net";
import { inTask } from "../network/world.js";

test("nothing reads the tag of a firmware's typed array", async () => {
  const buffer = new Uint8Array(8);
  const readTag = jest.fn(() => "Uint8Array");
  Object.defineProperty(buffer, Symbol.toStringTag, { get: readTag });
  const script = (network) => (network.httpServer("a.test").onRequest = () => ({ body: "hello" }));
  const count = await inTask(script, function* () {
    yield* new Mutex().withLock(() => buffer);
    return yield* httpStream({ host: "a.test" }, function* (response) {
      return yield* response.read(buffer);
    });
  });
  expect([count, readTag.mock.calls.length]).toEqual([5, 0]);
});
