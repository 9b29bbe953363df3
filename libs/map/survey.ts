import { CallLedger, type Call } from './calls.js';
import type { Fact, Step } from './facts.js';
import { Fold, type Ground } from './fold.js';
import { judge, moveAt, type Verdict } from './judge.js';
import { Lexicon } from './lexicon.js';
import { HouseManners } from './manners.js';
import { PlaceIndex } from './place-index.js';
import { newPlace, type Place } from './place.js';
import { startingPosition, type Position } from './position.js';
import { SecondReadings } from './second-reading.js';
import type { Settings } from './settings.js';
import { standIn } from './twins.js';

/** All that a crawl's facts show so far. Two surveys that were given the same facts in the same order agree. */
export class Survey implements Ground {
  readonly lexicon = new Lexicon();
  readonly house = new HouseManners();
  readonly secondReadings = new SecondReadings();
  readonly index = new PlaceIndex();
  /** Before the call: its one input is `dial`. */
  readonly outside = newPlace(0);
  readonly places: Place[] = [this.outside];
  /** The places at which something changed, in order. A planner reads on from where it left off. */
  readonly touched: Place[] = [this.outside];
  readonly calls = new CallLedger(({ place }) => this.touched.push(this.places[place] ?? this.outside));
  /** Why the user stopped the crawl. */
  stopReason: string | undefined;
  moment = 0;

  constructor(readonly settings: Settings) {
    this.lexicon.expectsBot = settings.phrases.length > 0;
  }

  /** A survey of a stored crawl, by the latest transcript of each sound. */
  static rebuild(settings: Settings, facts: readonly Fact[]): Survey {
    const survey = new Survey(settings);
    const words = facts.filter((fact) => fact.type === 'words').sort((a, b) => (b.edition ?? 0) - (a.edition ?? 0));
    for (const fact of [...words, ...facts]) survey.add(fact);
    return survey;
  }

  add(fact: Fact): void {
    const call = 'call' in fact ? this.calls.get(fact.call) : undefined;
    switch (fact.type) {
      case 'words':
        return this.lexicon.learn(fact.sound, fact.text, fact.language, fact.imprint);
      case 'walk':
        return this.calls.begin(fact.call, fact.goal, startingPosition(this.outside));
      case 'dial':
        if (call) call.dialled = true;
        return;
      case 'claim':
        return call && this.calls.claim(call, fact.goal);
      case 'step':
        return call && this.addStep(call, fact.step);
      case 'end':
        this.moment++;
        return call && this.calls.finish(call, fact);
      case 'second-reading':
        this.moment++;
        return this.secondReadings.note(fact.query, fact.plausible);
      case 'stop':
        this.stopReason = fact.reason;
        return;
      case 'resume':
        this.stopReason = undefined;
        return this.calls.forgive();
      case 'sound':
        return;
    }
  }

  wordsOf(sound: string): string | undefined {
    return this.lexicon.entry(sound)?.text;
  }

  /** Where a call is. A look-alike that has passed its checks counts as its original. */
  positionOf({ position }: Call): Position | undefined {
    if (!position) return undefined;
    const place = standIn(this, position.place);
    return place === position.place ? position : { ...position, place, clean: false, standsFor: position.place };
  }

  judge(at: Position, step: Step): Verdict {
    const { echoOf, exits } = at.place;
    const borrowed = echoOf && exits.size === 0 ? moveAt(this, echoOf, step.action.input).before : [];
    return judge(this, at, step, borrowed);
  }

  addPlace(place: Place): void {
    place.id = this.places.length;
    this.places.push(place);
    this.touch(place);
  }

  touch(place: Place): void {
    place.version++;
    this.moment++;
    this.touched.push(place);
  }

  private addStep(call: Call, step: Step): void {
    const at = this.positionOf(call);
    call.steps.push(step);
    this.calls.hear(call, step.untilMs);
    call.position = at && new Fold(this, call.id, at, step).apply(this.judge(at, step));
    if (at) this.calls.settle(call, { place: at.place.id, input: step.action.input });
    this.lexicon.note(step.segments);
    this.moment++;
  }
}
