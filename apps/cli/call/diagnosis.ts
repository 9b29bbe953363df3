import type { Ending, NetworkReport } from '#libs/line/ending';
import type { PhoneSettings } from '#libs/line/phone/options';
import { counted } from '#libs/report/wording';
import { decodeUser, formatHostPort, tryParseUri } from '#libs/sip/messages/uri';
import { describeHop, type Endpoint } from '#libs/sip/transports/flow';
import { isPrivateAddress } from '#libs/sip/transports/private-address';
import type { Clues } from '#libs/trace/clues';
import { EXIT, type ExitStatus } from '../exit-status.js';
import type { SignOfDeafness } from './key-effects.js';

/** A 200 is repeated after 0.5, 1.5 and 3.5 s. One or two ACKs may simply be lost. */
const ANSWERS_WITHOUT_ACK = 4;
/** A shorter call may have ended before the IVR began to speak. */
const SILENT_CALL_MS = 3000;
/** Beyond this, words and in-band keys are damaged. */
const HARMFUL_LOSS = 0.03;

export interface CallFacts {
  target: string;
  settings: Pick<PhoneSettings, 'codecs' | 'srtp' | 'rtpPorts' | 'register' | 'user' | 'publicAddress'>;
  ending: Ending;
  clues: Clues;
  network: NetworkReport | undefined;
  /** From the answer to the end. Undefined if there was no answer. */
  answeredForMs: number | undefined;
  heardSound: boolean;
  ignoredKeys: SignOfDeafness | undefined;
  /** How many entries of --keys were not pressed. */
  entriesLeft: number;
}

export interface Problem {
  name: string;
  what: string;
  tries: string[];
  /** `EXIT.fine` makes it a warning. */
  status: ExitStatus;
}

type Failure = Extract<Ending, { by: 'failure' }>;

const place = (endpoint: Endpoint): string => formatHostPort(endpoint.address, endpoint.port);

function problem(name: string, what: string, tries: (string | false | undefined)[], status: ExitStatus): Problem {
  return { name, what, tries: tries.filter((advice) => typeof advice === 'string'), status };
}

/** What went wrong with a call, the worst first. */
export function diagnose(facts: CallFacts): Problem[] {
  const { ending, clues } = facts;
  const isUnheard = clues.server !== undefined && clues.messagesReceived === 0;
  const main = isUnheard ? noResponse(facts) : ending.by === 'failure' ? failed(ending, facts) : connected(facts);
  return [main, lostAck(facts), lostPackets(facts)].filter((found) => found !== undefined);
}

function noResponse({ ending, clues }: CallFacts): Problem | undefined {
  const server = clues.server!;
  const isClosed = ending.by === 'failure' && ending.cause === 'unreachable' && !ending.message.startsWith('No resp');
  if (isClosed) return problem('No connection', ending.message, [], EXIT.failed);
  const sent = `We sent ${counted(clues.requestsSent, 'request')} to ${describeHop(server.protocol, server)}`;
  const other =
    server.protocol === 'udp' ? '--transport tcp, or --transport tls (usually port 5061)' : '--transport udp';
  const tries = [
    'Check the host and the port.',
    "Add this machine's public address to the server's allow list. Many servers ignore strangers.",
    `Use ${other}.`,
    'Let SIP through any firewall between, in both directions.',
  ];
  return problem('No response', `${sent}, and nothing came back.`, tries, ending.by === 'us' ? EXIT.fine : EXIT.failed);
}

function failed({ cause, status, message }: Failure, facts: CallFacts): Problem {
  const { settings, clues, target } = facts;
  const refused = (name: string, ...tries: (string | false | undefined)[]): Problem =>
    problem(name, message, tries, EXIT.failed);
  if (cause === 'no-audio') return noAudio(message, facts);
  if (cause === 'codec') {
    return refused(
      'No audio format in common',
      settings.srtp === 'off'
        ? 'If the server insists on encryption: --srtp required --transport tls.'
        : 'If the server has no SRTP: --srtp off.',
      settings.codecs.length < 3
        ? 'Offer all: --codecs PCMU,PCMA,G722.'
        : 'Allow PCMU or PCMA for this account on the server.',
    );
  }
  if (status === 403) {
    return refused(
      cause === 'password' ? 'Password or account refused' : 'Not allowed',
      cause === 'password' && 'If the login differs from the user: --auth-user NAME.',
      settings.user === undefined &&
        'If you have an account: --user NAME, with its password in DIALTRACE_SIP_PASSWORD.',
      clues.caller && `We called as ${clues.caller}. Give a number that the account owns with --caller-id.`,
      cause !== 'password' &&
        `Put ${clues.seenAs ?? clues.ourMedia?.address ?? 'our address'} on the server's allow list.`,
      settings.user !== undefined &&
        !settings.register &&
        'If the server takes calls only from registered phones: --register.',
    );
  }
  if (status === 404 || status === 484 || status === 604) {
    const dialled = decodeUser(tryParseUri(target)?.user ?? '');
    const isWhole = /^\+?\d{7,}$/.test(dialled);
    return refused(
      'No such number',
      isWhole && `We sent ${dialled}. Change its form with --number-format e164, e164-no-plus or national.`,
      isWhole && 'If the PBX wants a digit for an outside line: --dial-prefix 9.',
      dialled === '' && 'The target names no number. Write it like sip:5000@pbx.example.com.',
      settings.user === undefined
        ? 'A PBX shows strangers fewer numbers than its own phones. Call as one of those, with --user.'
        : "Check that this account's dial plan has the number, and the account's --domain.",
    );
  }
  const names = {
    unreachable: 'No connection',
    password: 'Password needed',
    busy: 'Busy',
    'no-answer': 'No answer',
    refused: 'Refused',
    forbidden: 'Not dialled',
    dropped: 'Dropped',
  };
  return refused(cause === 'password' && settings.user !== undefined ? 'Password refused' : names[cause]);
}

function natAdvice({ clues: { ourMedia, seenAs, server }, settings }: CallFacts): string | undefined {
  if (ourMedia === undefined) return undefined;
  if (seenAs !== undefined && settings.publicAddress === undefined) {
    return `The server sees us as ${seenAs}, not ${ourMedia.address}, so there is NAT between: --public-address ${seenAs}`;
  }
  if (seenAs !== undefined) return `The server sees us as ${seenAs}. Is --public-address ${ourMedia.address} right?`;
  const isHidden = isPrivateAddress(ourMedia.address) && server !== undefined && !isPrivateAddress(server.address);
  return isHidden ? `${ourMedia.address} is a private address. Give the public one with --public-address.` : undefined;
}

function noAudio(message: string, facts: CallFacts): Problem {
  const { clues, settings } = facts;
  if (clues.packetsReceived > 0) {
    return problem(
      'Audio refused',
      message,
      ['If it comes from another address: --sip mediaFromAnywhere=true.'],
      EXIT.failed,
    );
  }
  const asked = clues.ourMedia ? ` We asked for it at ${place(clues.ourMedia)}.` : '';
  const tries = [
    natAdvice(facts),
    `Let UDP in to ports ${settings.rtpPorts}. --rtp-ports makes the range smaller.`,
    "Turn on the server's NAT setting (symmetric RTP) for this account, and turn off the router's SIP ALG.",
  ];
  return problem('One-way audio', `The call was answered, but no audio reached us.${asked}`, tries, EXIT.failed);
}

function connected(facts: CallFacts): Problem | undefined {
  const { ending, clues, answeredForMs, entriesLeft } = facts;
  if (!facts.heardSound && answeredForMs !== undefined && answeredForMs >= SILENT_CALL_MS) {
    if (clues.packetsReceived === 0) return noAudio('', facts);
    const what = 'The call was answered and packets came, but they held only silence.';
    const tries = [
      'Call the number from a phone, to hear whether it speaks. If it waits for keys, give them with --keys.',
      'If a PBX or SBC relays the audio, check its leg to the IVR.',
    ];
    return problem('Silence', what, tries, EXIT.failed);
  }
  if (facts.ignoredKeys !== undefined) return keysIgnored(facts.ignoredKeys, facts);
  if (ending.by === 'ivr' && !facts.heardSound) {
    const what = 'The other side answered, and hung up before anything was heard.';
    return problem(
      'Hung up on',
      what,
      ["The server's log should say why, and so may the BYE in the SIP trace."],
      EXIT.faultyIvr,
    );
  }
  if (entriesLeft === 0) return undefined;
  const what = `The call ${ending.by === 'ivr' ? 'was hung up on' : 'was put through'} with ${counted(entriesLeft, 'step')} of --keys still to press.`;
  const tries = ['Compare the keys with the prompts. A wait such as 5s sets the moment of the next key.'];
  return problem('Keys left over', what, tries, EXIT.faultyIvr);
}

const AFTER_IGNORED_KEYS = {
  silence: 'Nothing was heard after the first key.',
  timeout: 'After the first key, the IVR went on as if it had got none.',
  repeat: 'After the first key, the same prompt played again.',
};
const KEY_MODES = { rfc4733: 'RTP events', info: 'SIP INFO', inband: 'tones in the audio' };

function keysIgnored(sign: SignOfDeafness, { clues, network }: CallFacts): Problem {
  const { keyMode = 'rfc4733' } = network ?? {};
  const status = sign === 'repeat' ? EXIT.fine : EXIT.failed;
  const modes = Object.keys(KEY_MODES).filter((mode) => mode !== keyMode);
  const otherModes = `Send keys another way: ${modes.map((mode) => `--key-mode ${mode}`).join(', or ')}.`;
  const letOut = clues.theirMedia && `Check that UDP from this machine reaches ${place(clues.theirMedia)}.`;
  if (keyMode !== 'info' && (clues.reportsNoAudio || clues.theirMedia === undefined)) {
    const why = clues.theirMedia
      ? "The server's reports show no audio from us"
      : 'The server asked us to send no audio';
    const tries = [letOut, '--key-mode info sends keys with the signalling instead.'];
    return problem('One-way audio', `${AFTER_IGNORED_KEYS[sign]} ${why}, and keys travel with it.`, tries, status);
  }
  const tries = [
    'Check that the menu offers that key.',
    otherModes,
    'Press for longer: --key-tone-ms 200.',
    keyMode !== 'info' && letOut && `${letOut} If not, the audio is one-way.`,
  ];
  const what = `${AFTER_IGNORED_KEYS[sign]} Keys were sent as ${KEY_MODES[keyMode]}.`;
  return problem(sign === 'repeat' ? 'Keys may be ignored' : 'Keys ignored', what, tries, status);
}

function lostAck(facts: CallFacts): Problem | undefined {
  const { answersReceived } = facts.clues;
  if (answersReceived < ANSWERS_WITHOUT_ACK) return undefined;
  const what = `The server sent its answer ${answersReceived} times, so our ACK is not arriving. Such calls drop after about 30 s.`;
  const tries = [
    'The Contact or Record-Route of its 200 may name an address that we cannot reach. Send through the server with --proxy.',
  ];
  return problem('ACK lost', what, tries, EXIT.fine);
}

function lostPackets({ network }: CallFacts): Problem | undefined {
  const share = network ? network.packetsLost / (network.packetsLost + network.packetsReceived) : 0;
  if (!(share > HARMFUL_LOSS)) return undefined;
  const what = `${Math.round(share * 100)}% of the audio packets were lost, which damages words and keys.`;
  return problem('Packet loss', what, ['Call from a wired machine, nearer to the server.'], EXIT.fine);
}
