import type { Chart } from '../chart.js';
import type { Finding } from '../format.js';
import { WRONG_VALUE } from '../inputs.js';
import { questionAt } from '../offers.js';
import { pathTo } from '../path.js';
import { outcomeOf, sightingsOf, type Place } from '../place.js';

/** How the IVR treats the secret that a place asks for. */
export function secrecyFaults(chart: Chart, place: Place): Finding[] {
  const { survey } = chart;
  const question = questionAt(survey, place);
  if (question?.input === undefined || !question.request.secret) return [];
  const { input } = question;
  const name = input.slice(1, -1);
  const at = { severity: 'warning' as const, path: [...pathTo(place), input], node: chart.nodeOf(place)?.id };
  const found: Finding[] = [];
  const entries = sightingsOf(place, input);

  const readBack = chart.nodes.find(({ transcript }) => transcript?.includes(input));
  if (readBack) {
    const message = `The IVR reads the ${name} back aloud, where anyone nearby or any recording can have it.`;
    const evidence = chart.evidence(
      entries.filter(({ full }) => full),
      'The value is silenced in this recording.',
    );
    found.push({
      ...at,
      type: 'secret-read-back',
      path: readBack.path ?? at.path,
      node: readBack.id,
      message,
      evidence,
    });
  }
  if (entries.some(({ call }) => survey.calls.get(call)?.end?.network?.encrypted === false)) {
    const message = `The ${name} was keyed in over media that is not encrypted.`;
    found.push({ ...at, type: 'unencrypted-secret', message, advice: 'Use SRTP, with TLS for the signalling.' });
  }
  const wrong = sightingsOf(place, WRONG_VALUE).filter((sighting) => outcomeOf(sighting)?.to === place);
  const [first, last] = [wrong[0], wrong.at(-1)];
  if (first && last?.call === first.call && wrong.length >= (survey.settings.wrongPins ?? Infinity)) {
    const message = `After ${wrong.length} wrong values in one call, the IVR still asks for the ${name} again.`;
    const evidence = chart.evidence([{ ...first, endMs: last.endMs }]);
    found.push({
      ...at,
      type: 'no-lockout',
      path: pathTo(place),
      message,
      advice: 'End the call or lock the account after a few tries.',
      evidence,
    });
  }
  return found;
}
