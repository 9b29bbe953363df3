import type { Cause } from './report.js';

/* What workers tell the conductor. Times are milliseconds from the common start. */

export interface Fault {
  cause: Cause;
  /** When it showed, which says at what load. */
  atMs: number;
  message: string;
  /** Our own process was behind, or failed, so it says nothing of the IVR. */
  isOurs?: true;
}

export interface PromptRecord {
  /** When it should have begun. */
  dueMs: number;
  /** From the input, or for the first prompt from when the call was due. */
  delayMs?: number;
  followsInput: boolean;
  /** Up to here its audio was whole. */
  cleanUntilMs: number;
  /** One phrase was not the one that was learnt. */
  isReworded?: true;
  fault?: Fault;
}

export interface CallRecord {
  journey: number;
  dueMs: number;
  dialledMs: number;
  answeredMs?: number;
  endedMs: number;
  /** It took one of the IVR's lines. */
  wasAdmitted: boolean;
  /** The run ended before the IVR took or refused it. */
  wasCut?: true;
  status?: number;
  setupFault?: Fault;
  prompts: PromptRecord[];
  line?: { lossPercent: number; jitterMs: number; mos: number };
  /** The seconds before its fault was judged, as `packClip` writes them. */
  recording?: string;
}

/** One worker's news since its last. */
export interface Dispatch {
  atMs: number;
  calls: CallRecord[];
  /** When each call that is still open was dialled. */
  open: number[];
  /** Arrivals that were not placed because every caller was on a call. */
  skipped: number;
  /** The furthest that the process fell behind. */
  lagMs: number;
  sent: [lateMs: number, packets: number][];
  /** It is the last: the worker has `finished`, or has `left` before the end. */
  end?: 'finished' | 'left';
}

/** The first fault that is the IVR's, or else the first of ours. */
export function faultOf({ setupFault, prompts }: CallRecord): Fault | undefined {
  const faults = [setupFault, ...prompts.map(({ fault }) => fault)].filter((fault) => fault !== undefined);
  return faults.find(({ isOurs }) => !isOurs) ?? faults[0];
}
