/** Nothing shows these to be task code, so the compiler leaves them as they are. */

export function* relay(op) {
  return yield* op;
}

export function* withCleanUp(body, cleanUp) {
  try {
    return yield* body();
  } finally {
    cleanUp();
  }
}

export function* waitsInCleanUp(wait) {
  try {
    yield* wait();
  } finally {
    yield* wait();
  }
}

export function* attempt(body, otherwise) {
  try {
    return yield* body();
  } catch (error) {
    return otherwise(error);
  }
}
