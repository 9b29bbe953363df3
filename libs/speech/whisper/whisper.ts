import { SpeechError } from '../error.js';
import { readConfig } from './config.js';
import { convertedGraphs } from './convert.js';
import { Network, type Decoded, type Encoded } from './network.js';
import { Vocabulary } from './vocabulary.js';

/** The decoder holds 448 tokens: a hint, and then a window's text. */
const MAX_HINT_TOKENS = 120;
export const MAX_TEXT_TOKENS = 320;

export interface WhisperSettings {
  folder: string;
  cacheFolder: string;
  hints: Record<string, string>;
}

export interface Token {
  id: number;
  logProbability: number;
  /** Over the encoder's frames. */
  attention: Float32Array;
}

/** One model, and the conventions of its decoder. */
export class Whisper {
  private readonly hints: Map<string, number[]>;

  private constructor(
    readonly network: Network,
    readonly vocabulary: Vocabulary,
    hints: Record<string, string>,
  ) {
    const tokensOf = (hint: string): number[] => vocabulary.encode(` ${hint.trim()}`).slice(-MAX_HINT_TOKENS);
    const given = Object.entries(hints).filter(([, hint]) => hint.trim() !== '');
    this.hints = new Map(given.map(([language, hint]) => [language, tokensOf(hint)]));
  }

  static async open({ folder, cacheFolder, hints }: WhisperSettings): Promise<Whisper> {
    const config = readConfig(folder);
    const graphs = await convertedGraphs(folder, config, cacheFolder);
    const network = await Network.open(config, graphs).catch((error: Error) => {
      throw new SpeechError(
        `Cannot load the speech model made from ${folder}. If it was damaged, delete ${graphs.folder} and it will be made again. (${error.message})`,
      );
    });
    return new Whisper(network, new Vocabulary(folder), hints);
  }

  /** Those of the languages that this model knows. */
  known(languages: readonly string[]): string[] {
    const wanted = languages.length > 0 ? [...new Set(languages)] : ['en'];
    const multilingual = this.network.config.lang_to_id !== undefined;
    const known = wanted.filter((language) =>
      multilingual ? this.languageToken(language) !== undefined : language === 'en',
    );
    if (known.length > 0) return known;
    const advice = multilingual
      ? 'Use two-letter codes such as en or es.'
      : 'It knows only English: use one without ".en".';
    throw new SpeechError(`The speech model does not know the language ${wanted.join(' or ')}. ${advice}`);
  }

  languageToken(language: string): number | undefined {
    return this.network.config.lang_to_id?.[`<|${language}|>`];
  }

  /** The tokens that come before the text. */
  opening(language: string, hinted = true): number[] {
    const {
      decoder_start_token_id: start,
      no_timestamps_token_id: noTimestamps,
      task_to_id: tasks,
    } = this.network.config;
    const hint = hinted ? this.hints.get(language) : undefined;
    const languageToken = this.languageToken(language);
    // In every Whisper, <|startofprev|> is two before <|notimestamps|>.
    const context = hint ? [noTimestamps - 2, ...hint] : [];
    const task = languageToken !== undefined && tasks ? [languageToken, tasks.transcribe] : [];
    return [...context, start, ...task, noTimestamps];
  }

  /** Writes the likeliest token again and again, until the text ends or has `limit` tokens. */
  async write(audio: Encoded, opening: readonly number[], limit: number): Promise<{ tokens: Token[]; ended: boolean }> {
    const { eos_token_id: end, suppress_tokens: suppressed } = this.network.config;
    const tokens: Token[] = [];
    let state: Decoded = await this.network.decode(audio, opening);
    for (;;) {
      // Special tokens follow the end token. The gate heard speech, so the text may not end before it starts.
      const logits = state.logits[0]!.subarray(0, tokens.length === 0 ? end : end + 1);
      for (const id of suppressed ?? []) logits[id] = -Infinity;
      const id = indexOfLargest(logits);
      if (id === end || tokens.length >= limit) return { tokens, ended: id === end };
      tokens.push({ id, logProbability: logProbability(logits, id), attention: state.attention[0]! });
      state = await this.network.decode(audio, [id], state);
    }
  }
}

function indexOfLargest(values: Float32Array): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i]! > values[best]!) best = i;
  return best;
}

/** Tokens this far below the best add nothing to the sum, and leaving them out saves most of the exponentials. */
const NEGLIGIBLE_NATS = 14;

export function logProbability(logits: Float32Array, id: number): number {
  const largest = logits[indexOfLargest(logits)]!;
  let sum = 0;
  for (let i = 0; i < logits.length; i++)
    if (logits[i]! > largest - NEGLIGIBLE_NATS) sum += Math.exp(logits[i]! - largest);
  return logits[id]! - largest - Math.log(sum);
}
