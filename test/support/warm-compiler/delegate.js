/** For Node's `--import`. The socket comes in the query, since a test may give a command an environment of its own. */
import { delegateBundling } from "../../../dist/hosts/link/bundle.js";
import { remoteBundler } from "../../../dist/hosts/link/remote.js";
import { ask } from "./ask.js";

const compiler = new URL(import.meta.url).searchParams.get("compiler");
delegateBundling(remoteBundler((request) => ask(compiler, request)));
