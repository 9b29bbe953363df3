import { Gate } from '../gate.js';
import { serve } from '../subprocess.js';
import { wordsBySegment } from '../turn.js';
import { NEARLY_AS_LIKELY_NATS, shortfalls } from './alternatives.js';
import type { Reply, Request } from './local.js';
import { transcribeClips } from './transcribe.js';
import { Whisper } from './whisper.js';

let models: [Gate, Whisper] | undefined;

serve(async ({ settings, job }: Request): Promise<Reply> => {
  const [gate, whisper] = (models ??= [await Gate.open(), await Whisper.open(settings)]);
  if (job.is === 'start') return {};
  const { speech } = job;
  const clips = await gate.spokenClips(speech);
  if (job.is === 'transcribe')
    return { words: wordsBySegment(speech, await transcribeClips(whisper, clips, speech.languages)) };
  const nats = await shortfalls(whisper, clips, speech.languages, job.written, job.alternatives);
  return { verdicts: nats.map((shortfall) => shortfall <= NEARLY_AS_LIKELY_NATS) };
});
