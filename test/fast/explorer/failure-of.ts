import { type ExplorationFailure, explore, type ExploreOptions } from "xs-rtos/simulator";

export const failureOf = (scenario: () => unknown, options?: ExploreOptions) =>
  explore(scenario, options).then(
    () => Promise.reject(new Error("No failure was found.")),
    (error) => error as ExplorationFailure,
  );
