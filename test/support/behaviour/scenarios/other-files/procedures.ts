import { delay, type Semaphore } from "xs-rtos";

export { delay as sleep } from "xs-rtos";

export function* computeOnly(tick: () => void) {
  for (let i = 0; i < 5; i++) tick();
}

function* inner(tick: () => void) {
  for (let i = 0; i < 5; i++) tick();
}

export function* delegateOnly(tick: () => void) {
  yield* inner(tick);
}

export function* twiceAfter(ms: number, value: number) {
  yield* delay(ms);
  return 2 * value;
}

export function announce(signal: Semaphore) {
  return signal.give();
}

export function* upTo(limit: number) {
  for (let i = 1; i <= limit; i++) yield i;
}
