/** Answers one request on each connection. It takes them in turn, since each is made in its client's environment. */
import { createServer } from "node:net";
import { deserialize, serialize } from "node:v8";
import { replyTo } from "../../../dist/hosts/link/remote.js";
import { listenForInputs } from "../../../dist/hosts/project/inputs.js";
import { InputRecord } from "../../../dist/hosts/tools/cli/watch/input-record.js";
import { readAll } from "./ask.js";

/** Enough for a test file that makes the same bundles for each board. */
const BUNDLES_KEPT = 64;
const kept = new Map();

/** Imported late, since many runs of jest bundle nothing. */
let typeScript;
const loadTypeScript = async () =>
  (await import("../../../dist/hosts/tools/cli/watch/typescript-inputs.js")).noteTypeScriptInputs();

async function answer(question) {
  const key = question.toString("latin1");
  const known = kept.get(key);
  if (known && known.inputs.findChanged() === undefined) return known.answer;

  await (typeScript ??= loadTypeScript());
  const { request, cwd, env } = deserialize(question);
  process.chdir(cwd);
  process.env = env;
  const inputs = new InputRecord();
  listenForInputs(inputs.add);
  const answer = serialize(await replyTo(request));
  kept.set(key, { inputs, answer });
  if (kept.size > BUNDLES_KEPT) kept.delete(kept.keys().next().value);
  return answer;
}

let turn = Promise.resolve();
const server = createServer({ allowHalfOpen: true }, (socket) => {
  // A test may kill a command at any moment.
  socket.on("error", () => {});
  readAll(socket).then(
    (question) => (turn = turn.then(async () => socket.end(await answer(question)))),
    () => {},
  );
});
server.listen(process.argv[2], () => process.send("listening"));
process.on("disconnect", () => process.exit());
