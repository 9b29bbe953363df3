/** Speech could not be recognised or synthesised. The message is fit to show to the user. */
export class SpeechError extends Error {
  override readonly name = 'SpeechError';
}

/** The innermost reason for a failure: `fetch` keeps the useful part in `cause`. */
export function reasonOf(error: unknown): string {
  if (error instanceof AggregateError && error.errors.length > 0) return reasonOf(error.errors[0]);
  if (!(error instanceof Error)) return String(error);
  return error.cause instanceof Error ? reasonOf(error.cause) : error.message;
}
