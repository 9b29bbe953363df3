import { estimateMos } from '#libs/audio/mos';
import type { Fact } from '#libs/map/facts';
import type { IvrMap } from '#libs/map/format';
import { isKeys } from '#libs/map/inputs';
import type { Attempt } from '#libs/script/result';
import type { Figures } from './run.js';

/* Each figure of a run is a median, so that one bad call does not move it. */

function median(values: readonly (number | undefined)[]): number | undefined {
  const sorted = values.filter((value) => value !== undefined).toSorted((a, b) => a - b);
  return sorted[Math.floor(sorted.length / 2)];
}

function mosOf({ call: { network } }: Attempt): number | undefined {
  if (!network?.packetsReceived) return undefined;
  return estimateMos({ ...network, loss: network.packetsLost / (network.packetsLost + network.packetsReceived) });
}

/** The first prompt of the call, and the first after each input. The others follow only a pause. */
function responsesOf({ steps }: Attempt): (number | undefined)[] {
  const taken = steps.filter(({ status }) => status !== 'absent');
  const isReply = (index: number): boolean => index === 0 || /^User: (?!Stay)/.test(taken[index - 1]?.text ?? '');
  return taken.filter((_, index) => isReply(index)).map(({ responseMs }) => responseMs);
}

export function suiteFigures(
  calls: readonly { attempt?: Attempt | undefined; answerMs?: number | undefined }[],
): Figures {
  const attempts = calls.flatMap(({ attempt }) => attempt ?? []);
  return {
    answerMs: median(calls.map(({ answerMs }) => answerMs)),
    responseMs: median(attempts.flatMap(responsesOf)),
    mos: median(attempts.map(mosOf)),
  };
}

/** A crawl does not time its answers. */
export function crawlFigures({ calls = [] }: IvrMap, facts: readonly Fact[]): Figures {
  const steps = facts.flatMap((fact) => (fact.type === 'step' && isKeys(fact.step.action.input) ? fact.step : []));
  const responses = steps.map(({ action, segments }) => {
    const reply = segments.find(({ startMs }) => startMs >= action.atMs);
    return reply && Math.max(0, reply.startMs - action.doneMs);
  });
  return { responseMs: median(responses), mos: median(calls.map(({ mos }) => mos)) };
}
