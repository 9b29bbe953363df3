import { Follower } from './follower.js';
import type { SoundLibrary } from './library.js';
import { OpeningSearch } from './openings.js';
import type { Track } from './track.js';

/** Sounds that end, or part from the call, within 100 ms of each other do so at the same place. */
const SAME_PLACE_STEPS = 10;

export interface Place {
  /** Where the speech first gets loud, and how far from there a sound may start. */
  anchor: number;
  slackSteps: number;
  /** The end of the segment before. */
  earliest: number;
  /** The first step that a sound must explain; Infinity if what comes before it belongs to something else. */
  onset: number;
}

function bestFirst(followers: Follower[]): Follower[] {
  return followers.sort((a, b) => a.meanDistanceDb - b.meanDistanceDb);
}

/** The known sounds that speech at one place in a call may be, including those that other calls learn meanwhile. */
export class Candidates {
  private readonly search: OpeningSearch;
  private searched = 0;
  private live: Follower[] = [];
  private readonly settled: Follower[] = [];

  constructor(
    private readonly track: Track,
    private readonly library: SoundLibrary,
    readonly place: Place,
  ) {
    this.search = new OpeningSearch(track, place.anchor, place.slackSteps);
  }

  catchUp(): void {
    const { fingerprints } = this.library;
    for (; this.searched < fingerprints.length; this.searched++) {
      const opening = this.search.find(fingerprints[this.searched]!);
      if (opening) this.live.push(new Follower(this.track, opening, this.place.earliest, this.place.onset));
    }
    for (const follower of this.live) {
      follower.catchUp();
      if (follower.state !== 'following') this.settled.push(follower);
    }
    this.live = this.live.filter(({ state }) => state === 'following');
  }

  /** Some sound still fits, and has more to come. */
  get undecided(): boolean {
    return this.live.length > 0;
  }

  /** The sounds that fit all that has been heard. */
  fitting(): Follower[] {
    const now = this.track.steps;
    return bestFirst([...this.live, ...this.whole().filter(({ end }) => end >= now - SAME_PLACE_STEPS)]);
  }

  /** The longest of the sounds that played to their end. */
  whole(): Follower[] {
    const whole = this.settled.filter(({ state }) => state === 'whole');
    const last = Math.max(0, ...whole.map(({ end }) => end));
    return bestFirst(whole.filter(({ end }) => end >= last - SAME_PLACE_STEPS));
  }

  /** Of the sounds that did not, the one that fitted for longest. */
  lastToPart(): Follower | undefined {
    return this.parted().sort((a, b) => b.end - a.end)[0];
  }

  /** The sounds that still fitted when the speech was cut. Some may go on to fit the silence after it, by chance. */
  cutAt(step: number): Follower[] {
    return bestFirst(this.parted().filter(({ end }) => end >= step - SAME_PLACE_STEPS));
  }

  private parted(): Follower[] {
    return this.settled.filter(({ state }) => state === 'parted');
  }
}
