import { TIMEOUT } from "../core/op.js";
import { drive, isOp } from "../core/waker.js";

export type Use<T> = (opened: T) => unknown;

type Steps = Iterator<unknown, unknown, unknown>;
type Step = IteratorResult<unknown>;

/**
 * `try { return yield* use(yield* steps); } finally { resource.close(); }` as an iterator, but a timeout is returned
 * and not used. As a generator, it would hold 1,300 bytes more.
 */
export class Using {
  /** `use` is dropped once it is called, and its steps replace the first. */
  constructor(
    private steps: Steps,
    private use: Use<unknown> | undefined,
    private readonly resource: { close(): void },
  ) {}

  [Symbol.iterator](): this {
    return this;
  }

  next(value: unknown): Step {
    return this.resume("next", value);
  }

  throw(error: unknown): Step {
    return this.resume("throw", error);
  }

  return(value: unknown): Step {
    this.use = undefined;
    return this.resume("return", value);
  }

  private resume(method: "next" | "throw" | "return", value: unknown): Step {
    let step: Step;
    try {
      step = this.steps[method]!(value);
      if (!step.done) return step;
      const { use } = this;
      this.use = undefined;
      if (use && step.value !== TIMEOUT) step = this.start(use(step.value));
    } catch (error) {
      this.resource.close();
      throw error;
    }
    if (step.done) this.resource.close();
    return step;
  }

  private start(op: unknown): Step {
    if (!isOp(op)) return { done: true, value: op };
    drive((this.steps = op[Symbol.iterator]()));
    return this.steps.next();
  }
}
