/** Text that is not valid SIP, whether a peer or a user supplied it. */
export class SipSyntaxError extends Error {
  override readonly name = 'SipSyntaxError';
}

/** A short, quoted and escaped form of someone else's text, fit for an error message. */
export function excerpt(text: string): string {
  const quoted = JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}...` : text);
  return quoted.replace(/\p{Cc}/gu, ' ');
}
