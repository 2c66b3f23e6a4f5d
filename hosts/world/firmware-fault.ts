import { show } from "../../src/core/show.js";
import { hideSecretsIn } from "../project/secrets.js";
import { isError, userFrames } from "./stacks.js";

/**
 * An error that ended a task or escaped a handler or callback, and that no fault hook took. Its `cause` is that
 * error.
 */
export class FirmwareFault extends Error {
  /** @internal */
  constructor(cause: unknown, origin: string, detail?: string) {
    const kind = isError(cause) && cause.name !== "Error" ? `${cause.name}: ` : "";
    const message = `${origin} failed: ${isError(cause) ? kind + cause.message : show(cause)}`;
    super(detail ? `${message}\n${detail}` : message, { cause });
    // The frames that matter are the firmware's, not those of the loop that noticed.
    this.stack = [`Error: ${this.message}`, ...(isError(cause) ? userFrames(cause) : [])].join("\n");
    hideSecretsIn(this);
  }
}
