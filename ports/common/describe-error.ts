/** Anything can be thrown, even a value that throws when it is read. */
export function describeError(error: unknown): string {
  try {
    // XS starts a stack with the error's name and message. A build that strips stacks has none.
    return (error instanceof Error && error.stack) || String(error);
  } catch {
    return "a value that cannot be printed";
  }
}
