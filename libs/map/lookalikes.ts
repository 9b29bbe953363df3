import { exitOf, isReachable, type Branch } from './exits.js';
import { isKeys, SWEEP } from './inputs.js';
import { perMoment, type Knowledge } from './knowledge.js';
import { objection } from './permission.js';
import { lineage, outcomeOf, type Place, type Wording } from './place.js';
import { refusalsToBelieve } from './proof.js';
import { matchesWhole, matchEnding, sliceScript } from './script.js';
import { sameWords, scriptOf } from './utterance.js';
import { isMute, messageOf } from './wording.js';

/** Look-alikes are compared through this many inputs. */
const COMPARED_DEPTH = 5;
/** An echo is nearly always the menu itself, and its message may hold a number that changes and is misheard. */
const ECHO_SLACK = 0.5;

function endsWith(heard: Wording, wording: Wording, from: number, slack: number): boolean {
  const script = sliceScript(scriptOf(wording.said), from);
  return matchEnding(heard.said, script, Math.floor(slack * script.tokens.length)) !== undefined;
}

/** Whether two places have a wording in common, whatever was said before it. */
export function soundAlike(known: Knowledge, a: Place, b: Place): boolean {
  const { slack } = known.house;
  // An IVR may greet again when it starts over, and still leave the greeting out on a way back.
  const ownFrom = ({ depth }: Place, wording: Wording): number => (depth === 0 ? wording.coreFrom : wording.fixedFrom);
  return a.wordings.some((x) =>
    b.wordings.some((y) => {
      if (!endsWith(x, y, ownFrom(b, y), slack) || !endsWith(y, x, ownFrom(a, x), slack)) return false;
      // Until one of them has been replayed, nobody knows whether its first sentence is part of it.
      const settled = (place: Place): boolean => place.wordings.some(({ replayed }) => replayed);
      return settled(a) || settled(b) || endsWith(x, y, 0, slack) || endsWith(y, x, 0, slack);
    }),
  );
}

/** Files a place under its wordings, and brings its list of look-alikes up to date. Returns those that changed. */
export function fileLookalikes(known: Knowledge, place: Place): Place[] {
  if (isMute(place)) return [];
  const candidates = new Set(place.lookalikes);
  for (const wording of place.wordings) {
    for (const other of known.index.candidates(wording.said)) candidates.add(other);
    known.index.add(place, wording);
  }
  candidates.delete(place);
  const changed = [...candidates].filter(
    (other) => soundAlike(known, place, other) !== place.lookalikes.includes(other),
  );
  for (const other of changed) {
    const toggle = (list: Place[], item: Place): Place[] =>
      list.includes(item) ? list.filter((kept) => kept !== item) : [...list, item].sort((a, b) => a.id - b.id);
    place.lookalikes = toggle(place.lookalikes, other);
    other.lookalikes = toggle(other.lookalikes, place);
  }
  return changed;
}

/** The inputs that are known to do different things at two places. */
export function partingInputs(known: Knowledge, first: Place, second: Place): string[] {
  const assumed = new Set<string>();
  const slack = known.house.slack;

  const saysTheSame = (x: Branch, y: Branch): boolean => {
    const [xs, ys] = [x, y].map(({ sightings }) =>
      [...new Set(sightings.flatMap((s) => outcomeOf(s) ?? []))].map(messageOf),
    );
    const changes = (said = xs): boolean => said?.some((one) => said[0] && !sameWords(one, said[0], slack)) ?? false;
    if (changes(xs) || changes(ys) || !xs?.[0] || !ys?.[0]) return true;
    if (sameWords(xs[0], ys[0], second.echoOf ? ECHO_SLACK : slack)) return true;
    // Where the message ends and the menu begins may not be known at both.
    const [a, b] = [x.outcome.script, y.outcome.script];
    return matchesWhole({ tokens: a.tokens, variable: a.loose }, b, Math.floor(slack * b.tokens.length));
  };

  const agree = (x: Branch, y: Branch, depth: number): boolean => {
    if (x.to.kind !== 'place' || y.to.kind !== 'place') {
      // What is heard before ringing depends on how soon we hung up.
      return x.to.kind === y.to.kind && saysTheSame(x, y);
    }
    if (isMute(x.to) || isMute(y.to)) {
      const [a, b] = [x.to.wordings[0], y.to.wordings[0]];
      return a !== undefined && b !== undefined && sameWords(a.said, b.said, slack);
    }
    const [a, b] = [homeOf(x.to), homeOf(y.to)];
    if (a !== b && (!(a.lookalikes.includes(b) || soundAlike(known, a, b)) || differ(a, b, depth + 1).length > 0))
      return false;
    return saysTheSame(x, y);
  };

  const differ = (a: Place, b: Place, depth: number): string[] => {
    const pair = `${a.id} ${b.id}`;
    if (depth > COMPARED_DEPTH || assumed.has(pair)) return [];
    assumed.add(pair);
    return [...b.exits.keys()].filter((input) => {
      if (input === SWEEP) return false;
      // A place cannot stand for another at which more may be tried.
      if (!a.exits.has(input))
        return !b.echoOf && !!exitOf(known, b, input).branches[0] && !!objection(known, a, input);
      const [x, y] = [exitOf(known, a, input), exitOf(known, b, input)];
      if (x.contested) return false;
      if (x.branches[0] && y.branches[0]) return !x.branches.some((p) => y.branches.some((q) => agree(p, q, depth)));
      const [taken, other] = x.branches[0] ? [x, y] : [y, x];
      const refusals = refusalsToBelieve(input);
      const failed = other.refused.length >= refusals || (isKeys(input) && other.ignored.length >= 4);
      return taken.branches.length > 0 && taken.refused.length === 0 && failed;
    });
  };

  return differ(first, second, 0);
}

function areApart(known: Knowledge, first: Place, second: Place): boolean {
  return partingInputs(known, first, second).length > 0;
}

/** An echo that has shown nothing of its own is the place that it echoes. */
function homeOf(place: Place): Place {
  return place.echoOf && place.exits.size === 0 ? homeOf(place.echoOf) : place;
}

/** The earlier place that this one sounds like and, so far, behaves like. */
export const originalOf: (known: Knowledge, place: Place) => Place | undefined = perMoment((known, place) => {
  if (place.echoOf && !areApart(known, place.echoOf, place)) return originalOf(known, place.echoOf) ?? place.echoOf;
  for (const other of place.lookalikes) {
    if (other.id > place.id) break;
    if (isReachable(known, other) && !areApart(known, other, place) && !originalOf(known, other)) return other;
  }
  return undefined;
});

/** For an echo: the input by which the call left the place that it echoes. */
export function echoInput(place: Place): string | undefined {
  return lineage(place).find(({ entry }) => entry?.from === place.echoOf)?.entry?.input;
}
