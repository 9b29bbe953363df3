import type { Chart } from '../chart.js';
import { exitOf, timesIgnored } from '../exits.js';
import type { Finding } from '../format.js';
import { isKeys, TIMEOUT } from '../inputs.js';
import {
  hearingsOf,
  clashesAt,
  confusableKeys,
  conflictsAt,
  queriesAt,
  suspectOffers,
  unwrittenKeys,
} from '../key-doubts.js';
import { namedInputs, offersAt, questionAt, type Offer } from '../offers.js';
import { nextOnStart, pathTo } from '../path.js';
import { followsSkippedValue } from '../permission.js';
import { countCalls, type Place } from '../place.js';
import { isOnRecord, provesBroken, provesHidden } from '../proof.js';
import { tokensOf } from '../reading/tokens.js';
import { readingOf } from '../utterance.js';
import { isMute } from '../wording.js';
import { nameInput } from './phrasing.js';

/* What a menu says, against what its keys do. */

export function optionFaults(chart: Chart, place: Place): Finding[] {
  // Until the audio has been asked, a misheard key could be behind any of these.
  if (queriesAt(chart.survey, place).length > 0) return [];
  return [...brokenOptions(chart, place), ...hiddenOptions(chart, place), ...conflicts(chart, place)];
}

function unclear(chart: Chart, place: Place, { option, wording }: Offer): Finding {
  return {
    type: 'unclear-option',
    severity: 'warning',
    path: pathTo(place),
    node: chart.nodeOf(place)?.id,
    message: `The key for "${option.label}" could not be made out, or does not work as it was heard.`,
    advice: 'Listen to the prompt. A larger --model may read it.',
    evidence: chart.evidence(wording.hearings, undefined, 1),
  };
}

function brokenOptions(chart: Chart, place: Place): Finding[] {
  const { survey } = chart;
  const { secondReadings } = survey;
  const works = (key: string): boolean => exitOf(survey, place, key).branches.length > 0;
  const clashing = new Set(clashesAt(place).flatMap((clash) => clash.map(({ option }) => option)));
  const suspects = suspectOffers(survey, place).filter(
    (offer) =>
      !clashing.has(offer.option) && !works(offer.option.key ?? '') && !secondReadings.plausibleKeys(offer).some(works),
  );
  return [...new Set(suspects.map(({ option }) => option.key))].flatMap((key): Finding[] => {
    const offers = suspects.filter(({ option }) => option.key === key);
    const [offer] = offers;
    if (!offer || (key !== undefined && !provesBroken(survey, place, key))) return [];
    const unscored = confusableKeys(key).some((other) => secondReadings.couldBe(offer, other) === null);
    const misheard = offers.every((each) => secondReadings.plausibleKeys(each).length > 0);
    if (key === undefined || misheard || (unscored && unwrittenKeys(survey, place).length > 0))
      return [unclear(chart, place, offer)];
    const exit = exitOf(survey, place, key);
    const message = `${nameInput(survey, place, key)} is announced, but the menu ${exit.refused[0] ? 'rejects' : 'ignores'} it.`;
    const evidence = chart.evidence(exit.refused[0] ? exit.refused : timesIgnored(place, exit));
    return [
      {
        type: 'broken-option',
        severity: 'error',
        path: [...pathTo(place), key],
        node: chart.nodeOf(place)?.id,
        message,
        evidence,
      },
    ];
  });
}

/** Whether a prompt has a key among its words, although no option was read there. */
function mentionsKey(place: Place, key: string): boolean {
  const [name] = tokensOf(key);
  const offers = offersAt(place);
  return place.wordings.some(({ said }) =>
    said.words.some(({ text }, at) => {
      const taken = offers.some(
        ({ option, said: other }) => other === said && at >= option.keyFrom && at < option.keyTo,
      );
      const endsClause = /[.,]$/.test(text) || at === said.words.length - 1;
      const [token, more] = tokensOf(text);
      return !taken && endsClause && token === name && more === undefined && at >= (offers[0]?.option.from ?? 0);
    }),
  );
}

/** How many sentences end like an option whose key was written as some other word: "press cube". */
function garbledKeys(place: Place): number {
  const counts = place.wordings.map(({ said }) => {
    const keyed = readingOf(said).options.filter(({ key }) => key !== undefined);
    const wordAt = (at: number): string => tokensOf(said.words[at]?.text ?? '').join();
    const verbs = new Set(keyed.map(({ keyFrom }) => wordAt(keyFrom - 1)));
    return said.words.filter(({ text, pauseMs }, at) => {
      const isLast = pauseMs > 0 || text.endsWith('.');
      const isRead = keyed.some(({ from, to }) => at >= from && at < to);
      return isLast && !isRead && verbs.has(wordAt(at - 1)) && !isKeys(wordAt(at));
    }).length;
  });
  return Math.max(0, ...counts);
}

function hiddenOptions(chart: Chart, place: Place): Finding[] {
  const { survey } = chart;
  if (isMute(place)) return [];
  const named = namedInputs(survey, place);
  // A garbled key is likely to be the lowest digit that works.
  const unwritten = unwrittenKeys(survey, place).sort((a, b) => (Number(a) || 10) - (Number(b) || 10));
  const unnamed = unwritten.filter((key) => !named.has(key));
  const explained = Math.max(0, garbledKeys(place) - (unwritten.length - unnamed.length));
  return unnamed.slice(explained).flatMap((key): Finding[] => {
    const [branch] = exitOf(survey, place, key).branches;
    if (!branch || !provesHidden(survey, place, key, branch) || mentionsKey(place, key)) return [];
    if (suspectOffers(survey, place).some((offer) => survey.secondReadings.couldBe(offer, key) === null)) return [];
    const message = `Key ${key} works, but the menu does not announce it.`;
    const at = { path: [...pathTo(place), key], node: chart.nodeOf(place)?.id };
    return [{ type: 'hidden-option', severity: 'warning', ...at, message, evidence: chart.evidence(branch.sightings) }];
  });
}

function conflicts(chart: Chart, place: Place): Finding[] {
  const { survey } = chart;
  const proven = conflictsAt(survey, place).filter(
    (clash) =>
      clash.every((offer) => countCalls(hearingsOf(place, offer)) >= 2) ||
      isOnRecord(survey, 'conflicting-prompts', place),
  );
  const distinct = new Map(proven.map((clash) => [clash.map(({ option }) => option.key).join(), clash]));
  return [...distinct.values()].map((clash) => {
    const [a, b] = clash;
    const when =
      b.wording.after.place !== place
        ? 'another wording'
        : b.wording.after.input === TIMEOUT
          ? 'the wording after a timeout'
          : 'the wording on a repeat';
    return {
      type: 'conflicting-prompts',
      severity: 'error',
      path: pathTo(place),
      node: chart.nodeOf(place)?.id,
      message: `The menu first says that "${a.option.label}" is on ${a.option.key}, but ${when} says ${b.option.key}.`,
      evidence: clash.flatMap(({ option, wording }) => chart.evidence(wording.hearings, `It says ${option.key}.`, 1)),
    };
  });
}

/** Places that the crawl could not get past. */
export function obstacles(chart: Chart, place: Place): Finding[] {
  const { survey } = chart;
  const node = chart.nodeOf(place);
  const at = { severity: 'warning', path: pathTo(place), node: node?.id } as const;
  const heard = place.wordings[0]?.hearings ?? [];
  if (isKeys(nextOnStart(survey.settings, place) ?? '')) return [];
  if (isMute(place)) {
    if (node?.kind !== 'menu') return [];
    const message = 'The IVR waits here, but no option or request could be read in what it says.';
    const advice = 'It may expect speech. If it names keys, a larger --model may read them.';
    return [{ type: 'unreadable-prompt', ...at, message, advice, evidence: chart.evidence(heard, undefined, 1) }];
  }
  const question = questionAt(survey, place);
  if (!question || followsSkippedValue(survey, place)) return [];
  const { name, terminator = '' } = question.request;
  if (question.input === undefined) {
    const advice = `Add --answer '${name.replaceAll("'", '')}=DIGITS${terminator}' to map what lies behind it.`;
    const message = `The IVR asks for "${name}", and no answer was given for that.`;
    return [{ type: 'missing-answer', ...at, message, advice, evidence: chart.evidence(heard, undefined, 1) }];
  }
  if (!provesBroken(survey, place, question.input)) return [];
  const message = `The IVR did not take the answer "${question.input.slice(1, -1)}". It was not tried again, so as not to lock an account.`;
  const evidence = chart.evidence(exitOf(survey, place, question.input).refused);
  return [{ type: 'answer-refused', ...at, message, advice: 'Check the value given with --answer.', evidence }];
}
