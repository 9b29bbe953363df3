import {
  Application,
  wordsOf,
  type ApplicationOptions,
  type CallOptions,
  type Device,
  type Diagnostic,
  type Happening,
  type Input,
  type InputRequest,
  type Prompt,
  type RecordResult,
  type TransferRequest,
  type TransferResult,
  type Transport,
} from '../../libs/voicexml/index.js';

/** Keys such as `12#`, words, '' for silence, or anything that a device can answer. */
export type Move = string | Input | RecordResult | TransferResult;

export const ORIGIN = 'http://ivr.test';

export function vxml(body: string, attributes = ''): string {
  return `<vxml version="2.1" xmlns="http://www.w3.org/2001/vxml" ${attributes}>${body}</vxml>`;
}

export function block(content: string): string {
  return `<form><block>${content}</block></form>`;
}

/** Serves `files` by their paths. */
export function site(files: Record<string, string | Uint8Array>, requested: string[] = []): Transport {
  return async ({ url }) => {
    requested.push(url.href.replace(`${ORIGIN}/`, '').split('#')[0]!);
    const file = files[url.pathname.slice(1)];
    return { status: file === undefined ? 404 : 200, headers: {}, bytes: Buffer.from(file ?? '') };
  };
}

/** Makes the moves in turn, and then hangs up. */
export async function ring(application: Application, moves: Move[] = [], options: CallOptions = {}) {
  const left = [...moves];
  const heard: string[] = [];
  const prompts: Prompt[] = [];
  const requests: InputRequest[] = [];
  const transfers: TransferRequest[] = [];
  const happenings: Happening[] = [];
  const hear = (played: Prompt[]) => (heard.push(wordsOf(played)), prompts.push(...played));
  function answer<T>(played: Prompt[]): T {
    hear(played);
    const move = left.shift() ?? { kind: 'hangup' };
    if (typeof move !== 'string') return move as T;
    if (move === '') return { kind: 'noinput' } as T;
    return (/^[\d*#]+$/.test(move) ? { kind: 'keys', keys: move } : { kind: 'speech', text: move }) as T;
  }
  const device: Device = {
    collect: async (request) => (requests.push(request), answer(request.prompts)),
    record: async (request) => answer(request.prompts),
    transfer: async (request) => (transfers.push(request), answer(request.prompts)),
    play: async (played) => void hear(played),
  };
  const outcome = await application.call(device, { ...options, observe: (happening) => happenings.push(happening) });
  const diagnostics = happenings.flatMap((happening): Diagnostic[] =>
    happening.kind === 'diagnostic' ? [happening.diagnostic] : [],
  );
  const logs = happenings.flatMap((happening) => (happening.kind === 'log' ? [happening.message] : []));
  const faults = diagnostics.map(({ type, place }) => `${type} ${place.document.split('/').at(-1)}:${place.line}`);
  return { outcome, heard, prompts, requests, transfers, happenings, diagnostics, faults, logs };
}

/** Calls an application whose first document has this body. */
export async function call(
  body: string,
  moves: Move[] = [],
  files: Record<string, string | Uint8Array> = {},
  options: ApplicationOptions = {},
) {
  const requested: string[] = [];
  const transport = site({ 'main.vxml': vxml(body), ...files }, requested);
  return { ...(await ring(new Application(`${ORIGIN}/main.vxml`, { transport, ...options }), moves)), requested };
}

/** A grammar of phrases, each with an optional tag. */
export function grammar(phrases: Record<string, string>, attributes = ''): string {
  const items = Object.entries(phrases).map(([words, tag]) => `<item>${words}${tag && `<tag>${tag}</tag>`}</item>`);
  const header = `version="1.0" xml:lang="en" root="r" tag-format="semantics/1.0" ${attributes}`;
  return `<grammar ${header}><rule id="r"><one-of>${items.join('')}</one-of></rule></grammar>`;
}
