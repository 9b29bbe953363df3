/** The job cannot be done, for a reason that the user can act on. Its message is shown as it is, with no stack. */
export class UserError extends Error {
  override readonly name = 'UserError';
}

export function errorOf(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

export function messageOf(thrown: unknown): string {
  return errorOf(thrown).message;
}

/** The `code` of a system or PostgreSQL error, such as `ENOENT` or `23505`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
