import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { insert, move, remove } from "../../../src/core/task-list.js";
import { runs } from "./runs.js";

const COUNT = 10;

test("a task list is a stable sort by priority, and an entry that leaves it keeps no link", () => {
  // Each step moves or removes its entry if that is in the list, and otherwise inserts it.
  const steps = fc.array(fc.tuple(fc.nat(COUNT - 1), fc.nat(3), fc.boolean()), { maxLength: 60, size: "max" });
  const holds = fc.property(steps, (toggles) => {
    const entries = Array.from({ length: COUNT }, (_, id): any => ({ id, priority: 0, next: null, previous: null }));
    for (const entry of entries) entry.otherEnd = entry;
    let first: any = null;
    let model: any[] = [];
    for (const [id, priority, moves] of toggles) {
      const entry = entries[id];
      if (model.includes(entry) && !moves) {
        first = remove(first, entry);
        model = model.filter((each) => each !== entry);
        expect([entry.next, entry.previous, entry.otherEnd.id]).toEqual([null, null, id]);
      } else {
        const former = entry.priority;
        entry.priority = priority;
        first = model.includes(entry) ? move(first, entry, former) : insert(first, entry);
        model = [...model.filter((each) => each !== entry), entry].sort((a, b) => b.priority - a.priority);
      }
      const listed = [];
      for (let each = first; each && listed.length <= COUNT; each = each.next) listed.push(each.id);
      expect(listed.join()).toBe(model.map((each) => each.id).join());
    }
  });
  fc.assert(holds, runs(200, 20));
});
