/**
 * Would it pay to flatten sub-procedures? Two bare drivers resume a wait that is three calls deep: one through
 * `yield*`, and one that keeps the calls on a stack of its own, so that a resume goes straight to the innermost.
 */
import { enableCollection, parameters } from "./measure.js";
import { begin, finish } from "./stopwatch.js";

function* waits(count) {
  for (let i = 0; i < count; i++) yield;
}

function measure(drive) {
  const { calls, waitsPerCall } = parameters();
  enableCollection(false);
  begin();
  for (let i = 0; i < calls; i++) drive(waitsPerCall);
  finish(calls * waitsPerCall);
}

export function delegated() {
  function* second(count) {
    yield* waits(count);
  }
  function* first(count) {
    yield* second(count);
  }
  function* task(count) {
    yield* first(count);
  }
  measure((count) => {
    for (const body = task(count); !body.next().done;);
  });
}

export function flattened() {
  function* second(count) {
    yield waits(count);
  }
  function* first(count) {
    yield second(count);
  }
  function* task(count) {
    yield first(count);
  }
  measure((count) => {
    for (let body = task(count), step; body;) {
      if ((step = body.next()).done) {
        body = body.caller;
      } else if (step.value) {
        step.value.caller = body;
        body = step.value;
      }
    }
  });
}
