/** The globals that a firmware file sees in the simulator, where they differ from Node's. */
import { atob, btoa } from "../../../ports/globals/base64.js";
import { structuredClone } from "../../../ports/globals/structured-clone.js";
import { TextDecoder, TextEncoder } from "../../../ports/globals/text.js";
import { ABSENT } from "../../compile/globals.js";
import { firmwareGlobal } from "../../world/boot-globals.js";
import { testRunner } from "./test-runner.js";
import { VIRTUAL_GLOBALS } from "./virtual-globals.js";

export interface FirmwareScope {
  /** To put between the firmware's code and Node's globals. */
  readonly variables: object;
  /** Forgets what the last boot assigned. */
  reset(): void;
}

/** Node's own do all that these do, so they are needed only to refuse what a board would. */
const BOARD_GLOBALS = { atob, btoa, structuredClone, TextDecoder, TextEncoder };

/** The bundle's own parameters. */
const NOT_HIDDEN = ["require", "exports"];

const SELF: readonly PropertyKey[] = ["globalThis", "global"];

/** With a target, what a board lacks is hidden too. Undefined if the firmware names none of these, as most do. */
export function firmwareScope(named: ReadonlySet<string>, hasTarget: boolean): FirmwareScope | undefined {
  // A test shares these with its firmware, so that its spies and fake timers hold: see test-globals.ts.
  const virtual = testRunner() ? {} : VIRTUAL_GLOBALS;
  const initial = Object.entries({ ...virtual, ...(hasTarget && BOARD_GLOBALS) });
  const hidden = hasTarget ? [...ABSENT.keys()].filter((name) => !NOT_HIDDEN.includes(name)) : [];
  const names = new Set<PropertyKey>([...initial.map(([name]) => name), ...hidden]);
  if (![...named].some((name) => names.has(name) || SELF.includes(name))) return undefined;

  let values = new Map<PropertyKey, unknown>();
  const handler: ProxyHandler<object> = {
    get: (rest, key) =>
      names.has(key) ? values.get(key) : SELF.includes(key) ? variables.globalThis : Reflect.get(rest, key),
    set: (rest, key, value) => (names.has(key) ? !!values.set(key, value) : Reflect.set(rest, key, value)),
    has: (rest, key) => (names.has(key) ? values.has(key) : key in rest),
    deleteProperty: (rest, key) => values.delete(key) || names.has(key) || Reflect.deleteProperty(rest, key),
  };
  const variables = Object.create(null);
  for (const name of names) {
    Object.defineProperty(variables, name, {
      get() {
        if (values.has(name)) return values.get(name);
        throw new ReferenceError(`A board has no ${String(name)}. ${ABSENT.get(String(name))}`);
      },
      set: (value) => values.set(name, value),
    });
  }
  return {
    variables,
    reset() {
      values = new Map(initial);
      variables.globalThis = new Proxy(firmwareGlobal(), handler);
      if (!hasTarget) variables.global = variables.globalThis;
    },
  };
}
