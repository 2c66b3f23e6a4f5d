import { hideSecretsIn } from "../../project/secrets.js";
import { UserError } from "../../project/user-error.js";

/** Runs a command as all that this process does. A user's mistake is a message and exit code 1. */
export async function carryOut(command: () => Promise<unknown>): Promise<void> {
  // The reader has gone, as with `| head`.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
    process.exit();
  });
  try {
    await command();
  } catch (error) {
    hideSecretsIn(error);
    if (!(error instanceof UserError)) throw error;
    console.error(error.message);
    process.exitCode = 1;
  }
}
