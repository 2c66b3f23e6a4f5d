/** A mistake in the user's input or set-up. The message says it all, so the CLI prints no stack. */
export class UserError extends Error {}
