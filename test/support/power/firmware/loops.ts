import { Interrupt } from "xs-rtos";

export function loopForEver(): void {
  for (;;);
}

export function waitForFlag(): void {
  let isRaised = false;
  new Interrupt({ period: 500 }, () => void (isRaised = true));
  while (!isRaised);
}

export function loopWhileCatching(): void {
  for (let tries = 0 /* ; */; ; tries++) {
    try {
      do sumUpTo(10);
      while (tries >= 0);
    } catch {
      continue;
    }
  }
}

export function searchForEver(): void {
  function* numbers() {
    for (let next = 0; ; next++) yield next;
  }
  for (const number of numbers()) if (number < 0) return;
}

export function sumUpTo(last: number): number {
  let sum = 0;
  for (let each = 1; each <= last; each++) sum += each;
  return sum;
}
