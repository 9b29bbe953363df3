export function indexOfLargest(values: Float32Array): number {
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
