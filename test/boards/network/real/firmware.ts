import { succeed, WARM_CLI } from "../../../support/commands.js";
import { folderWith } from "../../../support/folders.js";

/**
 * Runs `play` as a task for each of the cases at once, on the real network with the real date, and gives what each returned, in their order.
 * `source` is a module whose default export is `play`. In a case, `via` names the member of `device.network` to spread.
 */
export async function playAll(source: string, cases: Record<string, object>, flags: string[] = []) {
  const folder = folderWith({
    "play.js": source,
    "cases.json": cases,
    "main.js": `
      import WiFi from "embedded:network/interface/wifi";
      import Time from "time";
      import { log, spawn } from "xs-rtos";
      import { WiFiLink } from "xs-rtos/net";
      import cases from "./cases.json";
      import play from "./play.js";
      export default () => spawn({ name: "start" }, function* () {
        Time.set(${Math.ceil(Date.now() / 1000)});
        yield* new WiFiLink({ io: WiFi, SSID: "Any", password: "any" }).join();
        for (const [name, { via, server, ...rest }] of Object.entries(cases)) {
          spawn({ name }, function* () {
            log(JSON.stringify([name, yield* play({ ...device.network[via], host: "localhost", ...server }, rest)]));
          });
        }
      });`,
  });
  const { stdout } = await succeed(folder, process.execPath, [
    ...WARM_CLI,
    "run",
    "main.js",
    "--real-network",
    ...flags,
  ]);
  const lines = stdout.trimEnd().split("\n");
  return { ...cases, ...Object.fromEntries(lines.map((line) => JSON.parse(line))) };
}
