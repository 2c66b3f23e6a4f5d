/**
 * Generators that only might be task code, in every form that one can be written in. Each takes 3 ms, and gives `items`,
 * which by its type is always empty.
 */
import { spend } from "xs-rtos";

export const shelf = { items: /** @type {never[]} */ ([]) };
const slowly = () => spend(1);

export function* declared() {
  for (let ms = 0; ms < 3; ms++) slowly();
  yield* shelf.items;
}

export function* hidden() {
  for (var hidden = 0; hidden < 3; hidden++) slowly();
  yield* shelf.items;
}

export const held = function* () {
  for (let ms = 0; ms < 3; ms++) slowly();
  yield* shelf.items;
};

export const made = () =>
  function* () {
    for (let ms = 0; ms < 3; ms++) slowly();
    yield* shelf.items;
  };

export default function* () {
  for (let ms = 0; ms < 3; ms++) slowly();
  yield* shelf.items;
}

export const object = {
  *method() {
    for (let ms = 0; ms < 3; ms++) slowly();
    yield* shelf.items;
  },
};

export class Base {
  *method() {
    yield* this.#inner();
  }
  *#inner() {
    yield* inner();
  }
  static *create() {
    yield* declared();
  }
}

export class Derived extends Base {
  *method() {
    yield* super.method();
  }
}

function* inner() {
  for (let ms = 0; ms < 3; ms++) slowly();
  yield* shelf.items;
}

export function* guarded() {
  try {
    yield* declared();
    throw new Error("caught");
  } catch {
    spend(0);
  } finally {
    for (let i = 0; i < 2; i++) spend(0);
  }
}

/** Ordinary, since nothing shows what it yields. */
export function* forward(anything) {
  return yield* anything;
}
