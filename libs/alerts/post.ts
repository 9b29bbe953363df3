import { request } from 'undici';
import { proxyAwareAgent } from '#libs/speech/proxy';
import { causeOf, type Failure, TRY_MS } from './retries.js';

export interface Post {
  url: string;
  json: string;
  headers?: Record<string, string>;
  /** Whether a refusal with this status would be repeated. */
  isFinal?: (status: number) => boolean;
}

/** As Slack and PagerDuty have it: a request that is wrong stays wrong. */
const isRefusal = (status: number): boolean => status < 500 && status !== 408 && status !== 429;

/** Follows no redirect, which could lead to a host that the operator has not allowed. */
export async function post({ url, json, headers, isFinal = isRefusal }: Post): Promise<Failure | undefined> {
  const { host } = new URL(url);
  const dispatcher = proxyAwareAgent(TRY_MS);
  try {
    const response = await request(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', 'user-agent': 'dialtrace', ...headers },
      body: json,
      dispatcher,
      signal: AbortSignal.timeout(TRY_MS),
    });
    const { statusCode: status, body } = response;
    body.on('error', () => undefined).destroy();
    if (status >= 200 && status < 300) return undefined;
    const retryAfterMs = waitOf(String(response.headers['retry-after']));
    return { message: `${host} answered with status ${status}.`, final: isFinal(status), retryAfterMs };
  } catch (error) {
    return { message: `Cannot reach ${host} (${causeOf(error)}).`, final: false };
  } finally {
    await dispatcher.destroy();
  }
}

/** Seconds or a date (RFC 9110 section 10.2.3). */
function waitOf(retryAfter: string): number | undefined {
  return (/^\d+$/.test(retryAfter) ? 1000 * Number(retryAfter) : Date.parse(retryAfter) - Date.now()) || undefined;
}
