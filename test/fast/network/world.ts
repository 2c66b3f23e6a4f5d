import { spawn } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";

/** Moddable's typings have few of these, and the tests call them as untyped firmware would. */
export const clients = (): any => (globalThis as any).device.network;

export const bytes = (text: string) => new Uint8Array(Buffer.from(text));
export const textOf = (data) => Buffer.from(data).toString();

/** A simulation whose chip has joined "Home" before `main`. */
export function joined(script: (network: any) => unknown, main: (network: any) => unknown) {
  let network;
  const simulation = simulate(() => void main(network), {
    devices(devices) {
      network = devices.network;
      network.joinBeforeMain("Home");
      script(network);
    },
  });
  return { simulation, network };
}

/** Runs `body` as a task of such a simulation, and returns what it returns. */
export async function inTask(script: (network: any) => unknown, body: (network: any) => any): Promise<any> {
  let result;
  const { simulation } = joined(script, (network) =>
    spawn({ name: "user", priority: 1 }, function* () {
      result = yield* body(network);
    }),
  );
  await simulation.runUntil(() => simulation.task("user").state === "deleted", 3_600_000);
  return result;
}

/** The message of what the call throws, or else its result. */
export function* outcomeOf(call: () => any): any {
  try {
    return yield* call();
  } catch (error) {
    return error.message;
  }
}
