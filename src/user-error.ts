/** A mistake in what the user asked for. Its message says it all, so no stack trace is shown. */
export class UserError extends Error {
  override readonly name = "UserError";
}

/** The user pressed Ctrl-C. */
export class Interrupted extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
