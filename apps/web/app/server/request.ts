import { mutate } from 'swr';

export const VISITOR = '/sign-in';
const KEY_ITEM = 'dialtrace key';

/** The server said no, or could not be asked, in which case the status is 0. */
export class Refused extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

interface Options {
  method?: 'GET' | 'POST' | 'PUT' | 'DELETE';
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal;
  keepalive?: boolean;
}

/** The half of a sign-in that is not in the cookie. */
export function keepKey(key: string | undefined): void {
  if (key === undefined) localStorage.removeItem(KEY_ITEM);
  else localStorage.setItem(KEY_ITEM, key);
}

export async function send(path: string, { body, headers, ...options }: Options = {}): Promise<Response> {
  const json = body === undefined ? undefined : JSON.stringify(body);
  const response = await fetch(path, {
    ...options,
    body: json,
    headers: {
      'x-dialtrace-key': localStorage.getItem(KEY_ITEM) ?? 'none',
      ...(json && { 'content-type': 'application/json' }),
      ...headers,
    },
  }).catch(() => {
    throw new Refused(0, 'The server cannot be reached. Is it running?');
  });
  if (response.ok) return response;
  if (response.status === 401) void mutate(VISITOR);
  const problem = (await response.json().catch(() => ({}))) as { message?: string };
  throw new Refused(response.status, problem.message ?? `The server answered with status ${response.status}.`);
}

/** The types are the API's own, so a reply is not checked again. */
export async function ask<Answer>(path: string, options?: Options): Promise<Answer> {
  const response = await send(path, options);
  return (response.status === 204 ? undefined : await response.json()) as Answer;
}

export function post<Answer>(path: string, body: unknown = {}): Promise<Answer> {
  return ask(path, { method: 'POST', body });
}

/** Asks again for all that is on show from this path, whatever its query. */
export function reload(path: string): Promise<unknown> {
  return mutate((key) => typeof key === 'string' && key.split('?')[0] === path);
}

/** A path whose variable parts are escaped. */
export function at(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw(parts, ...values.map((value) => encodeURIComponent(value)));
}
