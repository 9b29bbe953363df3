import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SAMPLES_PER_MS } from '#libs/audio/samples';
import { encodeWav } from '#libs/audio/wav';
import type { Segment } from '#libs/line/line';
import type { Trace } from '#libs/line/sip-phone';
import type { Secrets } from '#libs/platform/database/crawl-store';
import { messageOf, UserError } from '#libs/platform/user-error';
import { sipLogOf } from '#libs/trace/ladder';
import { maskTraces } from '#libs/trace/mask';
import { toPcap } from '#libs/trace/pcap';
import { ECHO_MS } from '#libs/trace/secrets';
import { isSpeech } from './caller.js';
import type { PlacedCall } from './place-call.js';
import { remarkLines } from './view.js';

/** A packet comes before its place in the recording, by as long as the jitter buffer holds it. */
const BUFFERED_MS = 500;
/** For the soft ends of words. */
const MARGIN_MS = 200;
const TEXT_COLUMNS = 120;

export interface MaskedCall {
  traces: Trace[];
  recording: Int16Array;
  /** Speech was silenced only because nobody had read it. */
  hidesUnread: boolean;
}

/** Once an answer has been keyed in, any speech that was not transcribed may be reading it back. */
export function maskCall(placed: PlacedCall, { answers, headers = {} }: Secrets): MaskedCall {
  const { call, caller, transcript, originMs } = placed;
  const isUnread = (segment: Segment): boolean =>
    isSpeech(segment) && segment.endMs > (caller.firstSecretMs ?? Infinity) && !transcript.words.get(segment);
  const spoken = call.segments.filter((segment) => isUnread(segment) || transcript.readBack.has(segment));

  const recording = call.recording()?.slice() ?? new Int16Array();
  const silence = (fromMs: number, toMs: number): unknown =>
    recording.fill(0, Math.max(0, fromMs) * SAMPLES_PER_MS, toMs * SAMPLES_PER_MS);
  for (const { startMs, endMs } of spoken) silence(startMs - MARGIN_MS, endMs + MARGIN_MS);
  for (const { fromMs, toMs } of caller.keying) silence(fromMs - originMs, toMs - originMs + ECHO_MS);

  const readBack = spoken.map(({ startMs, endMs }) => ({
    fromMs: originMs + startMs - MARGIN_MS - BUFFERED_MS,
    // Packets that came too late for the recording are still in the trace.
    toMs: endMs + MARGIN_MS >= call.nowMs() ? Infinity : originMs + endMs + MARGIN_MS + BUFFERED_MS,
  }));
  const secrets = { headers, answers: Object.values(answers), keying: caller.keying, readBack };
  return { traces: maskTraces(placed.traces, secrets), recording, hidesUnread: spoken.some(isUnread) };
}

/** Gives what each file is, and its path. A file that this call has nothing for is removed, lest it be taken for ours. */
export async function saveCall(folder: string, placed: PlacedCall, masked: MaskedCall): Promise<[string, string][]> {
  const { traces, recording } = masked;
  const told = placed.transcript.remarks.flatMap((remark) => remarkLines(remark, TEXT_COLUMNS));
  const files = [
    { what: 'Recording', name: 'call.wav', content: recording.length > 0 && encodeWav(recording) },
    { what: 'Transcript', name: 'call.txt', content: recording.length > 0 && `${told.join('\n')}\n` },
    { what: 'SIP trace', name: 'call.sip.txt', content: traces.length > 0 && sipLogOf(traces) },
    { what: 'Wireshark', name: 'call.pcap', content: traces.length > 0 && toPcap(traces) },
  ].map((file) => ({ ...file, path: join(folder, file.name) }));
  for (const { path, content } of files) {
    await (content === false ? rm(path, { force: true }) : writeFile(path, content)).catch((error: unknown) => {
      throw new UserError(`Cannot write ${path} (${messageOf(error)}). Name another folder with --out.`);
    });
  }
  return files.filter(({ content }) => content !== false).map(({ what, path }) => [what, path]);
}
