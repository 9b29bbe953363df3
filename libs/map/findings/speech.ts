import type { Chart } from '../chart.js';
import { exitOf, timesIgnored } from '../exits.js';
import type { Finding } from '../format.js';
import { DIAL, isSpoken, phraseOf } from '../inputs.js';
import { namedInputs } from '../offers.js';
import { pathTo } from '../path.js';
import { timesSeen, type Place } from '../place.js';
import { provesBroken } from '../proof.js';
import { isOpenQuestion, isOwnPhrase } from '../speech.js';
import { readingOf } from '../utterance.js';
import { times } from './phrasing.js';

/* What speaking could not get past. None of it is an error: the fault may lie with our synthetic voice. */

const ADD_PHRASES = `add what callers say, as in --say 'pay my bill' --say 'opening hours', or list them under "phrases" in dialtrace.yaml.`;

export function speechObstacles(chart: Chart, place: Place): Finding[] {
  const { survey } = chart;
  const at = { severity: 'warning', node: chart.nodeOf(place)?.id } as const;
  const findings = [...place.exits.keys()].flatMap((input): Finding[] => {
    if (!isSpoken(input) || !provesBroken(survey, place, input)) return [];
    const exit = exitOf(survey, place, input);
    const failures = [...exit.refused, ...timesIgnored(place, exit)];
    const message = `The IVR did not understand "${phraseOf(input)}", which was said ${times(timesSeen(failures))}.`;
    const option = namedInputs(survey, place).get(input);
    const advice =
      !option || isOwnPhrase(option)
        ? 'Try other words for it. The synthetic voice may also be the cause.'
        : 'Call and say it yourself: the synthetic voice may be the cause, or the option may have been misheard.';
    const path = [...pathTo(place), input];
    return [{ type: 'phrase-not-understood', ...at, path, message, advice, evidence: chart.evidence(failures) }];
  });
  if (!isOpenQuestion(place) || survey.settings.phrases.length > 0) return findings;
  const message = 'The IVR asks an open question, and no phrases were given to answer it with.';
  const advice = `To map what lies behind it, ${ADD_PHRASES}`;
  const evidence = chart.evidence(place.wordings[0]?.hearings ?? [], undefined, 1);
  return [...findings, { type: 'missing-phrases', ...at, path: pathTo(place), message, advice, evidence }];
}

/** A call that opens with nothing but "how can I help you?" is hung up on, unless the user has given phrases. */
export function botOrPerson(chart: Chart): Finding[] {
  const { survey } = chart;
  const [branch] = exitOf(survey, survey.outside, DIAL).branches;
  if (branch?.to.kind !== 'transfer' || survey.settings.phrases.length > 0) return [];
  if (!readingOf(branch.outcome.lead).open) return [];
  const message = 'The call was answered with an open question. It may have been a person, so it was hung up.';
  const advice = `If it is a voice bot, ${ADD_PHRASES}`;
  const evidence = chart.evidence(branch.sightings, undefined, 1);
  return [{ type: 'missing-phrases', severity: 'warning', path: [], node: chart.root?.id, message, advice, evidence }];
}
