/** Apart from the kernel's other scenarios, because the compiler rewrites every plain function that shares a bundle. */
import { play, type Scenario } from "../behaviour/scenario.js";
import frames from "./scenarios/frames.js";
import guesses from "./scenarios/guesses.js";
import language from "./scenarios/language.js";
import scheduling from "./scenarios/scheduling.js";

export const scenarios: Scenario[] = Object.entries({ frames, guesses, language, scheduling }).flatMap(
  ([group, list]) => list.map((each: Scenario) => ({ ...each, name: `${group}: ${each.name}` })),
);

/** Reports each scenario's name and trace as JSON. */
export default async function playAll(report: (json: string) => void): Promise<void> {
  for (const each of scenarios) report(JSON.stringify([each.name, await play(each, false)]));
}
