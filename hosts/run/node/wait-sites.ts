/**
 * Where each task last began to wait without a timeout. A stopped generator has no stack, so one is taken as the
 * task blocks. That costs as much as dozens of switches, so stacks are rationed: past the ration, a task's wait is
 * taken to be where its last one on the same object was, and the report says "probably".
 */
import { now } from "../../../src/core/port.js";
import type { Observer } from "../../../src/core/observer.js";
import { running } from "../../../src/core/scheduler.js";
import type { Task } from "../../../src/core/task.js";
import { captureStack, siteIn } from "../../world/stacks.js";

const FIRST_STACKS = 2000;
const STACKS_PER_MS = 0.25;

interface Sites {
  readonly byObject: WeakMap<object, Error>;
  last: Error | undefined;
  isExact: boolean;
}

export class WaitSites {
  private readonly sites = new WeakMap<Task, Sites>();
  private blocking: Task | undefined;
  private taken = 0;

  constructor(private readonly isRationed: boolean) {}

  readonly observer: Observer = {
    blocking: (task, deadline) => {
      this.blocking = deadline === Infinity ? task : undefined;
      if (!this.blocking) this.forget(task);
    },
    // The object waited on is known only now.
    taskChanged: (task) => {
      if (task === this.blocking && task.wait) this.note(task, task.wait);
      else if (task.state === "suspended" && task === running) this.note(task, task);
    },
  };

  readonly siteOf = (task: Task): string | undefined => {
    const sites = this.sites.get(task);
    const isStopped = task.blocked || task.state === "suspended";
    const site = isStopped && sites?.last && siteIn(sites.last);
    return site ? `${sites.isExact ? "" : "probably "}at ${site}` : undefined;
  };

  private forget(task: Task): void {
    const sites = this.sites.get(task);
    if (sites) sites.last = undefined;
  }

  private note(task: Task, object: object): void {
    this.blocking = undefined;
    let sites = this.sites.get(task);
    if (!sites) this.sites.set(task, (sites = { byObject: new WeakMap(), last: undefined, isExact: false }));
    sites.last = sites.byObject.get(object);
    sites.isExact = !sites.last || !this.isRationed || this.taken < FIRST_STACKS + now() * STACKS_PER_MS;
    if (!sites.isExact) return;
    if (sites.last) this.taken++;
    sites.byObject.set(object, (sites.last = captureStack()));
  }
}
