import { SpeechError } from '../error.js';
import { readConfig } from './config.js';
import { convertedGraphs } from './convert.js';
import { indexOfLargest, logProbability } from './logits.js';
import { Network, type Encoded } from './network.js';
import { Vocabulary } from './vocabulary.js';

/** The decoder holds 448 tokens: a hint, and then a window's text. */
const MAX_HINT_TOKENS = 120;
export const MAX_TEXT_TOKENS = 320;
/** Quickly spoken digits with commas, or French, come to 8 tokens a second. More than this is a loop. */
const MOST_TOKENS_PER_SECOND = 10;
const SPARE_TOKENS = 8;

export interface WhisperSettings {
  folder: string;
  cacheFolder: string;
  hints: Record<string, string>;
}

export interface Token {
  id: number;
  /** Over the encoder's frames. */
  attention: Float32Array;
}

export interface Writing {
  tokens: Token[];
  /** The natural logarithm of the text's probability. */
  likelihood: number;
  ended: boolean;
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

  /** A score, in nats, for the audio being in each of the languages. */
  async detect(audio: Encoded, languages: readonly string[]): Promise<number[]> {
    const { logits } = await this.network.decode(audio, [this.network.config.decoder_start_token_id]);
    return this.languageScores(logits[0]!, languages);
  }

  languageScores(logits: Float32Array, languages: readonly string[]): number[] {
    return languages.map((language) => logits[this.languageToken(language)!]!);
  }

  private languageToken(language: string): number | undefined {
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

  /** Where it can hardly make the speech out, Whisper falls back on the words of its hint. */
  recitesHint(tokens: readonly Token[], language: string): boolean {
    const hint = this.hints.get(language);
    const text = this.vocabulary.decode(tokens.map(({ id }) => id));
    const words = this.vocabulary
      .decode(hint ?? [])
      .trim()
      .split(' ');
    const ends = [words.slice(0, 2), words.slice(-3)].map((end) => end.join(' ').replace(/\p{P}+$/u, ''));
    return hint !== undefined && ends.some((end) => text.includes(end));
  }

  /** Writes the likeliest token again and again, until the text ends or is too long for the speech. */
  async write(audio: Encoded, opening: readonly number[], spokenMs: number): Promise<Writing> {
    const limit = Math.min(MAX_TEXT_TOKENS, SPARE_TOKENS + (spokenMs / 1000) * MOST_TOKENS_PER_SECOND);
    const { eos_token_id: end, suppress_tokens: suppressed } = this.network.config;
    const tokens: Token[] = [];
    let likelihood = 0;
    let state = await this.network.decode(audio, opening);
    for (;;) {
      // Special tokens follow the end token. The gate heard speech, so the text may not end before it starts.
      const logits = state.logits[0]!.subarray(0, tokens.length === 0 ? end : end + 1);
      for (const id of suppressed ?? []) logits[id] = -Infinity;
      const id = indexOfLargest(logits);
      likelihood += logProbability(logits, id);
      if (id === end || tokens.length >= limit) return { tokens, likelihood, ended: id === end };
      tokens.push({ id, attention: state.attention[0]! });
      state = await this.network.decode(audio, [id], state);
    }
  }
}
