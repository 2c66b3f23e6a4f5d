import { spawn } from "node:child_process";
import { userInfo } from "node:os";
import { delimiter, join } from "node:path";
import { afterAll } from "@jest/globals";
import { folderWith, writeFiles } from "../../../support/folders.js";

const started: ReturnType<typeof spawn>[] = [];
afterAll(() => started.forEach((each) => each.kill()));

/**
 * Debian's broker, with a listener for each list of settings. They are Unix sockets, since mosquitto cannot choose a
 * free port: a proxy gives each one its port.
 */
export async function startMosquitto(...listeners: string[][]) {
  const folder = folderWith({}, "mosquitto");
  const paths = listeners.map((_, index) => join(folder, `${index}.socket`));
  const lines = listeners.flatMap((settings, index) => [`listener 0 ${paths[index]}`, ...settings]);
  writeFiles(folder, { settings: [`user ${userInfo().username}`, "allow_anonymous true", ...lines, ""].join("\n") });
  const env = { ...process.env, PATH: `${process.env.PATH}${delimiter}/usr/sbin` };
  const broker = spawn("mosquitto", ["-c", "settings"], { cwd: folder, env, stdio: ["ignore", "ignore", "pipe"] });
  started.push(broker);
  let log = "";
  await new Promise<void>((resolve, reject) => {
    broker.on("error", reject).on("close", () => reject(new Error(`mosquitto ended:\n${log}`)));
    broker.stderr.on("data", (text) => void (/ running$/m.test((log += text)) && resolve()));
  });
  return { paths, log: () => log };
}
