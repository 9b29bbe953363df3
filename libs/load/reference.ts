import { decodeMuLaw, encodeMuLaw } from '#libs/audio/g711';

/* What the quiet pass learnt. It is plain JSON, since it travels to every worker. */

export interface PhraseReference {
  /** As `packClip` writes it. */
  clip: string;
  /** The longest pause before it, where the phrase before it is fixed too. */
  pauseMs?: number;
}

export interface PromptReference {
  /** The phrases that were the same on every call, in order. */
  phrases: PhraseReference[];
  /** Whether they include the first and the last words. */
  opens: boolean;
  closes: boolean;
  /** The longest silence before it. */
  delayMs: number;
  lengthMs: number;
  longestPauseMs: number;
  /** The least sound that it had. */
  soundMs: number;
  /** The most holes that it had. */
  holes: number;
  /** The share of its speech that is in `phrases`. */
  fixedShare: number;
}

export interface JourneyReference {
  /** The IVR speaks before it answers. */
  isEarly: boolean;
  /** The longest wait for the answer, or for early media. */
  setupMs: number;
  /** The share of frames lost. */
  loss: number;
  jitterMs: number;
  prompts: PromptReference[];
}

export const packClip = (samples: Int16Array): string => Buffer.from(encodeMuLaw(samples)).toString('base64');
export const unpackClip = (clip: string): Int16Array => decodeMuLaw(Buffer.from(clip, 'base64'));
