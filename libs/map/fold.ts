import { UNNUMBERED } from './arrival.js';
import { priorOf } from './baseline.js';
import { causeOf } from './cause.js';
import { exitOf, leadsNowhere } from './exits.js';
import type { Step } from './facts.js';
import { DIAL, isAnswer, isKeys, isSpoken, LISTEN, TIMEOUT } from './inputs.js';
import { cutsShort, type Verdict } from './judge.js';
import type { Knowledge } from './knowledge.js';
import { fileLookalikes } from './lookalikes.js';
import { isInLastPart, type SuspectedGiveUp } from './manners.js';
import { namedInputs } from './offers.js';
import { type Stretch, addSighting, sightingsOf, type Outcome, type Place, type Sighting } from './place.js';
import type { Position } from './position.js';
import { isRefusal, provenRefusals } from './refusals.js';
import { turnOf, type Turn } from './turn.js';
import { isMute, bodyStart } from './wording.js';
import { sameWords } from './utterance.js';

/** What folding a step needs of the survey. */
export interface Ground extends Knowledge {
  addPlace(place: Place): void;
  /** Something changed at a place, so there may be new work there. */
  touch(place: Place): void;
}

type Reply = Extract<Verdict, { is: 'reply' }>;

/** A recogniser that writes one menu in more ways than this is only adding noise. */
const MOST_WORDINGS = 8;
/** More sightings of one kind than any proof asks for. */
const MOST_ALIKE = 10;

/** Adds what one step shows to the tree of places. */
export class Fold {
  private readonly input: string;
  private readonly named: boolean;
  /** The caller was known to be at the place, and the IVR to be listening. */
  private readonly sure: boolean;

  constructor(
    private readonly ground: Ground,
    private readonly call: string,
    private readonly at: Position,
    private readonly step: Step,
  ) {
    this.input = step.action.input;
    this.named = !isKeys(this.input) || namedInputs(ground, at.place).has(this.input);
    const { reply, stage } = at;
    this.sure =
      stage !== 'lead' || !reply?.refusal || (at.strikes <= at.place.survived && ground.house.giveUps.length > 0);
  }

  /** Returns where the call is afterwards, if that is known and within the menus. */
  apply(verdict: Verdict): Position | undefined {
    const { turn } = verdict;
    switch (verdict.is) {
      case 'plays-on':
        return this.playOn(verdict);
      case 'quiet':
        this.see(turn, { result: 'unanswered' });
        return { ...this.at, stage: 'done' };
      case 'farewell':
        this.see(turn, this.named ? { result: 'surprise', trusted: false } : { result: 'gave-up' });
        return undefined;
      case 'unclear':
        if (this.input === LISTEN) this.diverge(turn);
        else this.see(turn, { result: 'surprise', trusted: false });
        return undefined;
      case 'reply':
        return this.reply(verdict);
    }
  }

  /** A reply that opened as expected went on otherwise, so the input that brought it on has to be heard out. */
  private diverge(turn: Turn): void {
    const { cause, reply } = this.at;
    if (!cause || reply?.refusal) return;
    const sightings = sightingsOf(cause.place, cause.input);
    const mistaken = sightings.findLast(({ call }) => call === this.call);
    if (mistaken) Object.assign(mistaken, { result: 'surprise', endMs: turn.untilMs });
    this.ground.touch(cause.place);
  }

  private see(turn: Turn, seen: Pick<Sighting, 'result'> & Partial<Sighting>, place = this.at.place): Sighting {
    const { action, untilMs } = this.step;
    const sighting: Sighting = {
      call: this.call,
      startMs: this.at.reply?.heard[0]?.startMs ?? action.atMs,
      endMs: untilMs,
      trusted: true,
      clean: this.at.clean && this.sure,
      strikes: this.at.strikes,
      latencyMs: Math.max(0, (turn.segments[0]?.startMs ?? untilMs) - action.doneMs),
      pound: action.pound ?? false,
      full: turn.close !== 'cut',
      times: 1,
      ...seen,
    };
    addSighting(place, this.input, sighting, MOST_ALIKE);
    if (sighting.result === 'surprise' && this.at.stage === 'lead' && this.at.reply) {
      if (turn.close === 'hangup') this.diverge(turn);
      else if (this.named) this.ground.house.bargeInDuring(this.at.reply).no++;
    }
    if (sighting.result === 'surprise' && this.at.standsFor && exitOf(this.ground, place, this.input).branches[0]) {
      this.at.standsFor.distrusted = true;
      this.ground.touch(this.at.standsFor);
    }
    this.ground.touch(place);
    if (this.named || !sighting.clean || !leadsNowhere(this.ground, place, this.input)) return sighting;
    // The key is a wrong one after all, so what it once brought after other wrong keys was the IVR giving up.
    for (const { giveUp } of sightingsOf(place, this.input)) if (giveUp) this.ground.house.noteGiveUp(place, giveUp);
    return sighting;
  }

  private playOn({ turn, outcome, stage }: Extract<Verdict, { is: 'plays-on' }>): Position {
    const { at, ground } = this;
    const pressed = this.input !== LISTEN;
    // An IVR that ignores wrong keys says nothing of barge-in by ignoring one more.
    const shouldWork = pressed && (this.named || ground.house.hasRefusals);
    const message = at.stage === 'lead' && at.reply && !at.reply.refusal ? at.reply : undefined;
    if (shouldWork) (message ? ground.house.bargeInDuring(message) : at.place.bargeIn).no++;
    if (pressed && at.stage === 'body') this.see(turn, { result: 'ignored' });
    if (stage !== 'lead') this.survive(at.place, at.strikes);
    if (stage === 'done' && at.stage !== 'done') outcome.wording?.hearings.push(this.stretchOf(turn));
    const reply = { outcome, heard: wholeOnes(turn), refusal: at.reply?.refusal ?? false };
    const movedOn =
      stage !== at.stage || (stage === 'lead' && at.reply && isInLastPart(reply) !== isInLastPart(at.reply));
    const missed = movedOn ? 0 : at.missed + (shouldWork || (pressed && stage === 'lead') ? 1 : 0);
    return { ...at, stage, reply, missed, quietFromMs: quietFrom(turn) };
  }

  private reply(verdict: Reply): Position | undefined {
    const { at, ground, input } = this;
    const { turn, outcome, stage } = verdict;
    if (verdict.timedOut) {
      if (this.named && at.stage === 'body' && !cutsShort(this.step)) at.place.bargeIn.no++;
      if (this.named && !isSpoken(input) && at.stage === 'done' && at.place.bargeIn.yes === 0)
        ground.house.staysDeaf = true;
      this.see(turn, { result: 'unanswered' });
      const arrived = verdict.timedOut === 'surely' && outcome.to.kind === 'place' && outcome.to.id !== UNNUMBERED;
      return arrived ? this.moveOn({ ...verdict, outcome }, TIMEOUT) : undefined;
    }
    // A key during a message may only skip it. The prompt that follows is then no reply to the key.
    const before = at.reply?.outcome;
    const startsOver =
      before && !before.lead.tokens[0] && outcome.wording === before.wording && outcome.from <= before.from;
    if (at.stage === 'lead' && outcome.to === at.place && !outcome.lead.tokens[0] && at.reply && !startsOver) {
      const tally = ground.house.bargeInDuring(at.reply);
      // A menu that ignores a key also plays after one that cut the message short.
      if (tally.yes === 0 || !ground.house.refusesSilently) {
        if (tally.yes === 0 && !verdict.expected) tally.no += 2;
        this.survive(at.place, at.strikes);
        return {
          ...at,
          stage,
          clean: at.clean && this.named && tally.yes === 0,
          reply: { outcome, heard: wholeOnes(turn), refusal: false },
          quietFromMs: quietFrom(turn),
        };
      }
    }
    const owner = this.ownerOf(outcome);
    if (!verdict.expected && !this.admits(verdict)) return undefined;
    const kept = verdict.expected ? outcome : this.keep(verdict);
    if (stage === 'done') this.heardThrough(kept, turn);
    this.see(turn, { result: kept, clean: at.clean && owner === at.place, full: stage === 'done' }, owner);
    if (owner !== at.place) {
      at.place.echoConfirmed = true;
      ground.touch(at.place);
    }
    this.learn(owner, kept, turn);
    return this.moveOn({ ...verdict, outcome: kept }, input, owner);
  }

  /** At an echo, a reply that its original has had counts for the original. */
  private ownerOf(outcome: Outcome): Place {
    const { place } = this.at;
    return place.echoOf?.outcomes.includes(outcome) ? place.echoOf : place;
  }

  /** Whether a reply that is new here can be put down to the input. If not, it is noted for a clean call to check. */
  private admits({ turn, outcome }: Reply): boolean {
    const { at, ground, named, sure } = this;
    const cause = causeOf(ground, { at, action: this.step.action, named, sure }, turn, outcome);
    if (cause.is === 'giving-up') {
      ground.house.noteGiveUp(at.place, cause.giveUp);
      this.see(turn, { result: 'gave-up' });
    } else if (cause.is === 'unknown') {
      const { trusted, giveUp } = cause;
      const sighting = this.see(turn, { result: 'surprise', trusted, giveUp });
      if (giveUp && cause.mayBeLastTry) this.compareFarewells({ place: at.place, sighting, giveUp });
    }
    return cause.is === 'input';
  }

  /** Two wrong keys that bring the same reply after the same number of tries show the IVR giving up. */
  private compareFarewells(suspect: SuspectedGiveUp): void {
    const { house } = this.ground;
    const { tries, said } = suspect.giveUp;
    house.suspects.push(suspect);
    const alike = house.suspects.filter(
      ({ giveUp }) => giveUp.tries === tries && sameWords(said, giveUp.said, house.slack),
    );
    if (alike.length < 2) return;
    for (const { place, sighting, giveUp } of alike) {
      sighting.result = 'gave-up';
      house.noteGiveUp(place, giveUp);
      this.ground.touch(place);
    }
  }

  /** Enters a new outcome, and the place or wording that it brings, unless the same one is there already. */
  private keep({ outcome }: Reply): Outcome {
    const { ground } = this;
    const { place } = this.at;
    const { to, wording, from, lead } = outcome;
    const same = place.outcomes.find(
      (other) => other.to === to && other.wording === wording && other.from === from && sameWords(lead, other.lead),
    );
    if (same) return same;
    place.outcomes.push(outcome);
    if (place.echoOf && place.outcomes.length === 1) this.file(place);
    if (to.kind !== 'place') {
      to.destination ??= this.step.destination;
    } else if (to.id === UNNUMBERED) {
      ground.addPlace(to);
      const prior = priorOf(ground, to);
      if (prior && wording) Object.assign(wording, { replayed: true, shownFrom: prior.from });
      ground.house.timeoutMs ??= prior?.node.manners?.timeoutMs;
      if (!to.echoOf) this.file(to);
    } else if (wording && !to.wordings.includes(wording) && to.wordings.length < MOST_WORDINGS) {
      to.wordings.push(wording);
      this.file(to);
    }
    return outcome;
  }

  private file(place: Place): void {
    for (const changed of [place, ...fileLookalikes(this.ground, place)]) this.ground.touch(changed);
  }

  /** A wording was heard to its end. A replay shows which part of it belongs to the prompt. */
  private heardThrough({ to, wording, from }: Outcome, turn: Turn): void {
    if (!wording || to.kind !== 'place') return;
    wording.hearings.push(this.stretchOf(turn));
    const { lexicon, house } = this.ground;
    const replay = turn.said.parts.slice(-wording.said.parts.length);
    // The same words may have a second recording for repeats, but hardly a third.
    if (wording.hearings.length > 2) house.noteReplay(replay.every(({ sound }) => lexicon.timesHeard(sound) === 0));
    if (to !== this.at.place || wording.replayed || this.repeatsEntry(to)) return;
    wording.replayed = true;
    wording.fixedFrom = wording.shownFrom = Math.min(wording.fixedFrom, from);
    this.file(to);
  }

  private stretchOf(turn: Turn): Stretch {
    return { call: this.call, startMs: turn.segments[0]?.startMs ?? 0, endMs: quietFrom(turn) };
  }

  /** The key that led here, pressed again, may bring the same message again. That is no replay of the menu. */
  private repeatsEntry(to: Place): boolean {
    return (
      to === this.at.place &&
      this.named &&
      (isKeys(this.input) || isSpoken(this.input)) &&
      to.entry?.input === this.input
    );
  }

  private learn(place: Place, outcome: Outcome, turn: Turn): void {
    const { at, ground, input } = this;
    const { house } = ground;
    if (
      outcome.wording &&
      outcome.to.kind === 'place' &&
      outcome.to.entry?.from !== place &&
      !this.repeatsEntry(outcome.to)
    ) {
      outcome.wording.shownFrom = Math.min(outcome.wording.shownFrom, outcome.from);
    }
    if (at.reply && at.stage !== 'done' && cutsShort(this.step)) {
      const before = turnOf(
        [...at.reply.heard, ...this.step.segments.filter(({ endMs }) => endMs < this.step.action.atMs)],
        this.step,
        ground.lexicon,
      );
      const inMessage = at.stage === 'lead' && before.said.tokens.length < bodyStart(at.reply.outcome);
      (inMessage ? house.bargeInDuring(at.reply) : at.place.bargeIn).yes++;
    }
    if (input === TIMEOUT && !isMute(place))
      house.timeoutMs ??= (turn.segments[0]?.startMs ?? turn.untilMs) - this.step.action.atMs;
    if (this.named) return;
    for (const refusal of provenRefusals(ground, place)) house.noteRefusal(refusal);
  }

  private survive(place: Place, strikes: number): void {
    if (strikes <= place.survived) return;
    place.survived = strikes;
    this.ground.house.survived = Math.max(this.ground.house.survived, strikes);
    this.ground.touch(place);
  }

  private moveOn({ turn, outcome, stage }: Reply, input: string, from = this.at.place): Position | undefined {
    const { at, ground } = this;
    const { to } = outcome;
    if (to.kind !== 'place') return undefined;
    const refusal = to === from && (input === TIMEOUT || !this.named || isRefusal(ground, from, input, outcome));
    const strikes = refusal ? at.strikes + 1 : 0;
    if (refusal && stage !== 'lead') this.survive(to, strikes);
    // That was the last try, and what follows the error message is no longer this place.
    else if (refusal && strikes >= (ground.house.triesAt(to) ?? Infinity)) return undefined;
    return {
      place: to,
      stage,
      reply: { outcome, heard: wholeOnes(turn), refusal },
      cause: { place: from, input },
      quietFromMs: quietFrom(turn),
      strikes,
      clean: at.clean && to.entry?.from === at.place && (to.entry.input === input || input === DIAL),
      inside: at.inside || isAnswer(input),
      missed: 0,
    };
  }
}

function wholeOnes({ segments, speaking }: Turn): Turn['segments'] {
  return speaking ? segments.slice(0, -1) : segments;
}

function quietFrom({ segments, said, untilMs }: Turn): number {
  return said.parts.at(-1)?.endMs ?? segments.at(-1)?.endMs ?? untilMs;
}
