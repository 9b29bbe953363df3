import { describe, expect, it } from 'vitest';
import { parsePhoneOptions } from '#libs/line/phone/options';
import { type CallFacts, diagnose } from './diagnosis.js';

const network = {
  codec: 'PCMU',
  encrypted: false,
  keyMode: 'rfc4733',
  packetsReceived: 500,
  packetsLost: 0,
  jitterMs: 1,
} as const;
const GOOD_CALL: CallFacts = {
  target: 'sip:5000@pbx.example.com',
  settings: parsePhoneOptions({}),
  ending: { by: 'us' },
  clues: {
    server: { protocol: 'udp', address: '203.0.113.9', port: 5060 },
    requestsSent: 3,
    messagesReceived: 3,
    caller: 'sip:dialtrace@pbx.example.com',
    seenAs: undefined,
    ourMedia: { address: '10.0.0.7', port: 10_000 },
    theirMedia: { address: '203.0.113.9', port: 20_000 },
    packetsReceived: 500,
    answersReceived: 1,
    reportsNoAudio: false,
  },
  network,
  answeredForMs: 10_000,
  heardSound: true,
  ignoredKeys: undefined,
  entriesLeft: 0,
};
const failure = (cause, message = '') => ({ ending: { by: 'failure', cause, message }, heardSound: false });

describe('a diagnosis', () => {
  it('finds nothing wrong with a good call, also where reports are empty or a 200 was repeated', () => {
    expect(diagnose({ ...GOOD_CALL, clues: { ...GOOD_CALL.clues, reportsNoAudio: true, answersReceived: 2 } })).toEqual(
      [],
    );
  });

  it.each<[string, object, object, string, number]>([
    ['No response', failure('unreachable', 'No response from'), { messagesReceived: 0 }, '--transport tcp', 2],
    ['No response', failure('no-answer'), { messagesReceived: 0 }, '203.0.113.9:5060 over UDP', 2],
    ['No connection', failure('unreachable', 'Nothing listens'), { messagesReceived: 0 }, 'Nothing listens', 2],
    ['No answer', failure('no-answer', 'It rang'), {}, 'It rang', 2],
    ['One-way audio', failure('no-audio'), { packetsReceived: 0 }, '10.0.0.7 is a private address', 2],
    ['Audio refused', failure('no-audio'), {}, 'mediaFromAnywhere', 2],
    ['One-way audio', { ignoredKeys: 'timeout' }, { reportsNoAudio: true }, 'reaches 203.0.113.9:20000', 2],
    ['Silence', { heardSound: false }, {}, 'only silence', 2],
    ['Hung up on', { heardSound: false, answeredForMs: 100, ending: { by: 'ivr' } }, {}, 'BYE', 1],
    ['Keys may be ignored', { ignoredKeys: 'repeat' }, {}, '--key-mode info', 0],
    ['ACK lost', {}, { answersReceived: 6 }, '6 times', 0],
    ['Packet loss', { network: { ...network, packetsLost: 50 } }, {}, '9%', 0],
  ])('says "%s" for %j with %j', (name, facts, clues, words, status) => {
    const problems = diagnose({ ...GOOD_CALL, ...facts, clues: { ...GOOD_CALL.clues, ...clues } });
    expect(problems).toMatchObject([{ name, status }]);
    expect(JSON.stringify(problems)).toContain(words);
  });
});
