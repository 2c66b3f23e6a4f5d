// Each boot tells what it finds of the last one's doings, and then does them.
import { deepSleep, log } from "xs-rtos";

const world = globalThis;
world.loads = (world.loads ?? 0) + 1;
const KEY = Symbol.for("forgetful");

export default function main() {
  const found = [world.loads, world.added, world[KEY], world.hidden, world.fixed, typeof world.unescape];
  log(...found, parseFloat("1.5"), "added" in world, typeof setTimeout);
  world.added = world[KEY] = 1;
  Object.defineProperty(world, "hidden", { value: 1 });
  Object.defineProperty(world, "fixed", { value: 1, configurable: false });
  Object.assign(world, { parseFloat: () => 0, setTimeout: 0 });
  delete world.unescape;
  try {
    deepSleep({ ms: 100 });
  } finally {
    world.added = 2;
  }
}
