import { MAX_SCRIPT_MS } from './script/engine.js';

/** A turn is all that an application does between two waits for the caller. */
export const DEFAULT_LIMITS = {
  /** Form items visited and events handled. A loop that counts to a thousand fits. */
  movesPerTurn: 5000,
  /** Elements run. */
  stepsPerTurn: 50_000,
  /** Documents and data loaded. It is low because each is a request to someone's server. */
  loadsPerTurn: 100,
  /** Scripts, grammars and audio files asked for, each counted once. */
  filesPerTurn: 1000,
  promptCharactersPerTurn: 1_000_000,
  scriptMs: MAX_SCRIPT_MS,
  scriptMsPerTurn: 20_000,
  subdialogDepth: 50,
  /** A document, script, grammar or data. */
  textBytes: 8 * 2 ** 20,
  /** One audio file. */
  audioBytes: 32 * 2 ** 20,
  audioBytesPerTurn: 128 * 2 ** 20,
  /** The longest that a document may ask to wait for a fetch. */
  fetchTimeoutMs: 120_000,
};

export type Limits = typeof DEFAULT_LIMITS;
