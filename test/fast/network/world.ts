import fc from "fast-check";
import { spawn } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";

/** Moddable's typings have few of these, and the tests call them as untyped firmware would. */
export const clients = (): any => (globalThis as any).device.network;

export const bytes = (text: string) => new Uint8Array(Buffer.from(text));
export const textOf = (data) => Buffer.from(data).toString();

type Script = (network: any, devices: any) => unknown;

/** A simulation whose chip has joined "Home" before `main`. */
export function joined(script: Script, main: (network: any) => unknown, target?: string) {
  let network;
  const simulation = simulate(() => void main(network), {
    target,
    devices(devices) {
      network = devices.network;
      network.joinBeforeMain("Home");
      script(network, devices);
    },
  });
  return { simulation, network };
}

/** Runs `body` as a task of such a simulation, and returns what it returns. */
export async function inTask(script: Script, body: (network: any) => any, target?: string): Promise<any> {
  let result;
  const { simulation } = joined(
    script,
    (network) =>
      spawn({ name: "user", priority: 1 }, function* () {
        result = yield* body(network);
      }),
    target,
  );
  await simulation.runUntil(() => simulation.task("user").state === "deleted", 3_600_000);
  return result;
}

/** Lengths for `splitStreams`, from single bytes to whole segments. */
export const splits = fc.array(fc.oneof(fc.integer({ min: 1, max: 8 }), fc.integer({ min: 1, max: 1436 })), {
  minLength: 1,
});

/** Cuts every stream, both ways, into segments of these lengths in turn. Each then takes about a ms. */
export function splitStreams(network: any, lengths: number[]): void {
  let index = 0;
  network.roundTrip = 0;
  network.segmentLength = () => lengths[index++ % lengths.length];
}

/** The ways to break a server's connections, as in `devices.at(time, () => CUTS[kind](network, server))`. */
export const CUTS: Record<string, (network: any, server: any) => void> = {
  close: (_network, server) => server.connections.forEach((each) => each.close()),
  reset: (_network, server) => server.connections.forEach((each) => each.reset()),
  abandon: (_network, server) => server.abandon(),
  wifi: (network) => network.accessPoint("Home").drop(),
};

/** The message of what the call throws, or else its result. */
export function* outcomeOf(call: () => any): any {
  try {
    return yield* call();
  } catch (error) {
    return error.message;
  }
}
