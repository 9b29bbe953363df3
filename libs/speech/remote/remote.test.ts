import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { joinSamples } from '#libs/audio/samples';
import { decodeWav } from '#libs/audio/wav';
import { openRecogniser, type RecogniserOptions } from '../open.js';
import type { Speech } from '../recogniser.js';
import { synthesise } from '../voice.js';
import { textsByTime } from './timing.js';

const KEY = 'sk-secret-123';
let speech: Speech;

beforeAll(async () => {
  vi.stubEnv('no_proxy', '127.0.0.1');
  const twoSeconds = async (text: string) =>
    joinSamples([await synthesise(text), new Int16Array(16_000)]).slice(0, 16_000);
  speech = {
    samples: joinSamples([await twoSeconds('For sales,'), await twoSeconds('press 2.'), new Int16Array(16_000)]),
    segments: [0, 2000, 4000].map((startMs) => ({ startMs, endMs: startMs + 2000 })),
    languages: ['en'],
  };
}, 120_000);

async function serverThat(
  answer: (response: ServerResponse, form: FormData, count: number) => void,
  options: RecogniserOptions = {},
) {
  const requests: { url?: string; authorization?: string; form: FormData }[] = [];
  const server = createServer(async (request, response) => {
    const headers = { 'content-type': request.headers['content-type']! };
    const form = await new Response(await buffer(request), { headers }).formData();
    requests.push({ url: request.url, authorization: request.headers.authorization, form });
    answer(response, form, requests.length);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1/`;
  const recogniser = await openRecogniser({ url, apiKey: KEY, ...options });
  onTestFinished(async () => {
    server.close().closeAllConnections();
    await recogniser.close();
  });
  const texts = async (turn = speech) => (await recogniser.transcribe(turn)).map(({ text }) => text);
  return { recogniser, requests, texts };
}

const reply = (response: ServerResponse, body: unknown, status = 200) =>
  void response.writeHead(status).end(JSON.stringify(body));
const timed = {
  text: 'For sales, press 2.',
  language: 'english',
  words: [
    { word: 'For', start: 0.2, end: 0.4 },
    { word: 'sales', start: 0.4, end: 1 },
    { word: 'press', start: 1.9, end: 2.5 },
    { word: '2', start: 2.5, end: 2.9 },
  ],
};

test('timed words go to their segments with their punctuation, and silence is not sent', async () => {
  const { recogniser, requests, texts } = await serverThat((response) => reply(response, timed), { model: 'big' });
  expect(await texts()).toEqual(['For sales,', 'press 2.', '']);
  expect(requests).toMatchObject([{ url: '/v1/audio/transcriptions', authorization: `Bearer ${KEY}` }]);
  const { file, ...fields } = Object.fromEntries(requests[0]!.form);
  expect(fields).toMatchObject({ model: 'big', language: 'en', 'timestamp_granularities[]': 'word' });
  expect(decodeWav(new Uint8Array(await (file as Blob).arrayBuffer()))).toHaveLength(32_000);
  expect(await recogniser.couldBe(speech, 'a', ['b'])).toBeUndefined();
});

test('a server that refuses to give times is sent each segment alone, and not asked for them again', async () => {
  const { requests, texts } = await serverThat((response, form, count) =>
    form.get('response_format') === 'json' ? reply(response, { text: ` Answer ${count}.` }) : reply(response, {}, 400),
  );
  expect(await texts()).toEqual(['Answer 3.', 'Answer 4.', '']);
  await texts();
  expect(requests).toHaveLength(6);
});

test('a server that hears a language that was not offered is told the first', async () => {
  const { texts } = await serverThat((response, form) =>
    reply(response, form.has('language') ? timed : { ...timed, text: 'Bore da.', language: 'welsh' }),
  );
  expect(await texts({ ...speech, languages: ['en', 'es'] })).toEqual(['For sales,', 'press 2.', '']);
});

test('a busy server, or a broken connection, is tried again', async () => {
  const { texts } = await serverThat((response, _, count) =>
    count === 1 ? reply(response, {}, 429) : count === 2 ? response.destroy() : reply(response, timed),
  );
  expect(await texts()).toEqual(['For sales,', 'press 2.', '']);
});

test('a refused key is reported at once, and not shown though the server echoes it', async () => {
  const { requests, texts } = await serverThat((response) =>
    reply(response, { error: { message: `Bad: ${KEY}` } }, 401),
  );
  const message = await texts().catch((error: Error) => error.message);
  expect(message).toMatch(/401.*API key/);
  expect(message).not.toContain(KEY);
  expect(requests).toHaveLength(1);
});

test('a server that never answers, or answers with a web page, is named as the cause', async () => {
  await expect((await serverThat(() => undefined, { timeoutMs: 100 })).texts()).rejects.toThrow(
    /did not answer in time/,
  );
  await expect((await serverThat((response) => response.end('<html>'))).texts()).rejects.toThrow(/OpenAI-compatible/);
});

test('whatever words and times a server gives, each span gets a text', () => {
  const word = fc.record({
    word: fc.string({ unit: 'binary' }),
    start: fc.double({ noNaN: true }),
    end: fc.double({ noNaN: true }),
  });
  const property = fc.property(
    fc.array(word, { minLength: 1 }),
    fc.constantFrom(' ', '', ' - ', 'x'),
    (words, glue) => {
      const text = words.map((timedWord) => timedWord.word).join(glue);
      expect(textsByTime({ text, words, language: undefined }, speech.segments)).toHaveLength(3);
    },
  );
  fc.assert(property, { seed: 1 });
});
