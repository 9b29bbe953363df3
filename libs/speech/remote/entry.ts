import type { Clip } from '../clips.js';
import { Gate } from '../gate.js';
import type { Speech } from '../recogniser.js';
import { serve } from '../subprocess.js';

let gate: Gate | undefined;

serve(async (speech: Speech): Promise<Clip[]> => (gate ??= await Gate.open()).spokenClips(speech));
