/** Equipment impairment and robustness to loss, from ITU-T G.113 Appendix I. G.711 is taken to conceal losses. */
const G711 = { impairment: 0, robustness: 25.1 };
const CODECS = new Map([
  ['G729', { impairment: 11, robustness: 19 }],
  ['G723', { impairment: 15, robustness: 16.1 }],
]);
/** G.107's rating with every parameter at its default. */
const BEST_RATING = 93.2;
const PACKET_MS = 20;
/** A listener's jitter buffer is taken to be twice the jitter. */
const BUFFER_PER_JITTER = 2;

export interface LineQuality {
  /** As SDP names it. One with no figures here is rated as G.711. */
  codec: string;
  /** The share of packets lost, from 0 to 1, taken to be at random. */
  loss: number;
  jitterMs: number;
  roundTripMs?: number;
}

/** G.107's Idd: what delay alone costs a conversation. */
function delayImpairment(oneWayMs: number): number {
  if (oneWayMs <= 100) return 0;
  const x = Math.log2(oneWayMs / 100);
  return 25 * ((1 + x ** 6) ** (1 / 6) - 3 * (1 + (x / 3) ** 6) ** (1 / 6) + 2);
}

/** The mean opinion score, from 1 to 4.41, that the E-model (ITU-T G.107) predicts for a line without echo. */
export function estimateMos({ codec, loss, jitterMs, roundTripMs = 0 }: LineQuality): number {
  const { impairment, robustness } = CODECS.get(codec.toUpperCase()) ?? G711;
  // A call with no packets has a loss of 0/0.
  const lossPercent = 100 * Math.min(1, Math.max(0, loss || 0));
  const lossImpairment = impairment + ((95 - impairment) * lossPercent) / (lossPercent + robustness);
  const oneWayMs = roundTripMs / 2 + BUFFER_PER_JITTER * jitterMs + PACKET_MS;
  const rating = Math.max(0, BEST_RATING - lossImpairment - delayImpairment(oneWayMs));
  const mos = 1 + 0.035 * rating + 7e-6 * rating * (rating - 60) * (100 - rating);
  return Math.round(100 * Math.max(1, mos)) / 100;
}
