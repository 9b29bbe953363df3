import { priorOf, walkerOf } from './baseline.js';
import { soundIn } from './by-ear.js';
import type { Clip } from './clips.js';
import { branchesAt, exitOf, leadsNowhere, type Branch } from './exits.js';
import type { Evidence, Manners, MapEdge, MapNode, MapSound } from './format.js';
import { isKeys, DIAL, KEYS, TIMEOUT, WRONG_VALUE } from './inputs.js';
import { originalOf } from './lookalikes.js';
import { digitWaitOf, isDeaf, poundEndsEntry, RECOGNISER_SLACK, timeoutOf } from './manners.js';
import { namedInputs, questionAt } from './offers.js';
import { isPause } from './path.js';
import { timesSeen, type End, type Outcome, type Place, type Stretch } from './place.js';
import { refusalsAt } from './refusals.js';
import { isOwnPhrase } from './speech.js';
import type { Survey } from './survey.js';
import {
  durationOf,
  excerpt,
  readingOf,
  runOf,
  sameWords,
  SILENCE,
  textOf,
  tokenAt,
  type Utterance,
} from './utterance.js';
import { bodyOf, findReplay, isMute, messageOf, newOutcome } from './wording.js';

/** How a caller gets somewhere. */
interface Way {
  path: string[];
  ms: number;
}

/** Two calls prove a finding. More recordings would only make the report heavier. */
const MOST_EVIDENCE = 2;
/** A walk hears only a second of each prompt, and a listener needs what led up to it. */
const SHORTEST_EVIDENCE_MS = 6000;

/** A survey as nodes and edges: look-alikes merged, messages split from the menus that they are glued to. */
export class Chart {
  readonly nodes: MapNode[] = [];
  readonly edges: MapEdge[] = [];
  readonly clips = new Map<string, Clip>();
  readonly sounds = new Map<string, MapSound>();
  /** The places that are drawn, nearest to the start first. */
  readonly places: Place[] = [];
  /** What each node says. */
  readonly speech = new Map<MapNode, Utterance[]>();
  readonly root: MapNode | undefined;
  private readonly drawn = new Map<Place | End, MapNode>();
  private readonly ways = new Map<Place, Way>();

  constructor(readonly survey: Survey) {
    const openings = exitOf(survey, survey.outside, DIAL).branches;
    [this.root] = openings.map(({ outcome, sightings }) =>
      this.arrive(outcome, { path: [], ms: sightings[0]?.latencyMs ?? 0 }),
    );
    for (const place of this.places) this.leave(place);
  }

  nodeOf(to: Place | End): MapNode | undefined {
    return this.drawn.get(to.kind === 'place' ? (originalOf(this.survey, to) ?? to) : to);
  }

  /** The recordings of different calls that show something, latest calls last. */
  evidence(stretches: readonly Stretch[], note?: string, most = MOST_EVIDENCE): Evidence[] {
    const byCall = new Map(stretches.map((stretch) => [stretch.call, stretch]));
    const recorded = (id: string): number => Number(this.survey.calls.get(id)?.end?.recorded ?? false);
    const best = [...byCall.values()].sort((a, b) => recorded(b.call) - recorded(a.call)).slice(0, most);
    return best.map(({ call, ...stretch }) => {
      const endMs = Math.round(stretch.endMs);
      const startMs = Math.max(0, Math.min(Math.round(stretch.startMs), endMs - SHORTEST_EVIDENCE_MS));
      if (!recorded(call)) return { call, startMs, endMs, note };
      const path = `audio/${call}-${startMs}-${endMs}.wav`;
      const segments = this.survey.calls.get(call)?.steps.flatMap((step) => step.segments) ?? [];
      const mute = segments.filter(({ sounds }) => sounds.some((sound) => this.survey.lexicon.speaksAnswer(sound)));
      this.clips.set(path, { path, call, startMs, endMs, mute });
      return { call, audio: path, startMs, endMs, note };
    });
  }

  private addNode(kind: MapNode['kind'], said: Utterance, { path, ms }: Way): MapNode {
    const { lexicon } = this.survey;
    const node: MapNode = { id: `n${this.nodes.length + 1}`, kind, path, reachSeconds: Math.round(ms / 100) / 10 };
    this.nodes.push(node);
    this.speech.set(node, [said]);
    if (said.words.length === 0) return node;
    node.transcript = textOf(said);
    const phrases = said.parts.map(({ sound, word }, at) => ({
      sound,
      words: (said.parts[at + 1]?.word ?? said.words.length) - word,
    }));
    if (this.keepSounds(phrases)) node.phrases = phrases;
    node.language = lexicon.entry(said.parts[0]?.sound ?? '')?.language;
    const run = runOf(said.parts).filter(({ sound }) => !lexicon.speaksAnswer(sound));
    if (run.length > 0) {
      node.audio = `audio/${node.id}.wav`;
      this.clips.set(node.audio, { path: node.audio, run });
    }
    return node;
  }

  /** Whether any of them has an imprint. */
  private keepSounds(phrases: readonly { sound: string }[], find = (sound: string) => this.heard(sound)): boolean {
    const found = phrases.map(({ sound }) => [sound, find(sound)] as const);
    for (const [sound, kept] of found) if (kept) this.sounds.set(sound, kept);
    return found.some(([, kept]) => kept);
  }

  private heard(sound: string): MapSound | undefined {
    const { text = '', imprint } = this.survey.lexicon.entry(sound) ?? {};
    return imprint === undefined ? undefined : { text, imprint };
  }

  /** The first node of a reply, which is a message if anything is said before the place itself. */
  private arrive(outcome: Outcome, way: Way): MapNode {
    const { to } = outcome;
    if (to.kind !== 'place') {
      const end =
        this.drawn.get(to) ?? Object.assign(this.addNode(to.kind, outcome.lead, way), { destination: to.destination });
      this.drawn.set(to, end);
      return end;
    }
    const place = originalOf(this.survey, to) ?? to;
    const replay = place !== to && outcome.wording && findReplay(outcome.wording.said, place, RECOGNISER_SLACK);
    const told =
      replay && !outcome.lead.tokens[0] ? newOutcome(place, replay.lead, replay.wording, replay.from) : outcome;
    const said = messageOf(told);
    const message = said.words.length > 0 ? this.addNode('message', said, way) : undefined;
    const node = this.drawn.get(place) ?? this.addPlace(place, { ...way, ms: way.ms + durationOf(said) });
    if (message) this.edges.push({ from: message.id, input: 'auto', to: node.id });
    return message ?? node;
  }

  private addPlace(place: Place, way: Way): MapNode {
    const { survey } = this;
    const bodies = place.wordings.map(bodyOf);
    const [body = SILENCE] = bodies;
    const node = this.addNode(this.kindOf(place), body, way);
    this.speech.set(node, bodies);
    this.drawn.set(place, node);
    this.ways.set(place, way);
    this.places.push(place);
    if (node.kind !== 'menu' && node.kind !== 'input') return node;
    const others = bodies.filter((one, at) => at > 0 && !bodies.slice(0, at).some((other) => sameWords(one, other)));
    for (const { parts } of others) this.keepSounds(parts);
    if (others.length > 0) node.otherWordings = others.map(textOf);
    const named = [...namedInputs(survey, place)].filter(([, option]) => !isOwnPhrase(option));
    const works = (key: string): boolean => exitOf(survey, place, key).branches.length > 0;
    // Of the readings of one option's key, those that work are kept, or else the one that was written.
    const isMisheard = ([key, option]: (typeof named)[number]): boolean =>
      !works(key) && (key !== option.key || named.some(([other, same]) => same === option && works(other)));
    node.options = named.filter((entry) => !isMisheard(entry)).map(([key, { label }]) => ({ key, label }));
    const prior = priorOf(survey, place)?.node;
    const extensions = node.options.flatMap(({ key }) => (isKeys(key) && key.length > 1 ? key : []));
    const rejected = [...KEYS, ...extensions].filter((key) =>
      place.exits.has(key) ? leadsNowhere(survey, place, key) : prior?.rejectedKeys?.includes(key),
    );
    node.rejectedKeys = rejected.sort();
    node.asksFor = questionAt(survey, place)?.request.name;
    node.manners = { ...prior?.manners, givesUpTo: undefined, ...mannersOf(place) };
    return node;
  }

  private kindOf(place: Place): MapNode['kind'] {
    if (!isMute(place)) return questionAt(this.survey, place) ? 'input' : 'menu';
    const branches = branchesAt(this.survey, place);
    if (branches.some(({ input, to }) => isPause(place, input) && to !== place)) return 'message';
    return branches.length > 0 || refusalsAt(this.survey, place).length > 0 ? 'menu' : 'silence';
  }

  private leave(place: Place): void {
    const { survey } = this;
    const [node, way] = [this.drawn.get(place), this.ways.get(place)];
    if (!node || !way) return;
    const order = (input: string): number => (input.length === 1 ? '123456789*0#'.indexOf(input) : 12);
    const branches = branchesAt(survey, place).filter(({ input }) => input !== WRONG_VALUE);
    for (const branch of branches.sort((a, b) => order(a.input) - order(b.input))) {
      const { input, outcome, sightings } = branch;
      const automatic = node.kind === 'message';
      const next = {
        path: automatic ? way.path : [...way.path, input],
        ms: way.ms + this.msToChoose(place, input, branch),
      };
      const to = this.arrive(outcome, next).id;
      const label = namedInputs(survey, place).get(input)?.label;
      this.edges.push({ from: node.id, input: automatic ? 'auto' : input, to, label, seen: timesSeen(sightings) });
      if (automatic) return;
    }
    const refusal = refusalsAt(survey, place)[0]?.outcomes[0];
    if (refusal)
      this.edges.push({
        from: node.id,
        input: 'invalid',
        to: this.arrive(refusal, { ...way, path: [...way.path, 'invalid'] }).id,
      });
    const givesUpTo = place.giveUp?.to;
    if (node.manners && typeof givesUpTo === 'object') node.manners.givesUpTo = this.nodeOf(givesUpTo)?.id;
    this.inherit(place, node, way);
  }

  /** A menu that is as the baseline has it was not asked again what it does after no key or a wrong one. */
  private inherit(place: Place, node: MapNode, way: Way): void {
    const { baseline } = this.survey.settings;
    const prior = priorOf(this.survey, place);
    if (!baseline || !prior) return;
    const old = walkerOf(baseline);
    for (const { input, to } of old.edgesFrom(prior.node.id)) {
      const seen = input === TIMEOUT ? place.exits.has(TIMEOUT) : refusalsAt(this.survey, place).length > 0;
      const passage = old.passage(to);
      const returns = passage.at(-1) === prior.node;
      if ((input !== TIMEOUT && input !== 'invalid') || seen || !(returns || passage.at(-1)?.kind === 'hangup'))
        continue;
      let from = { id: node.id, input };
      for (const { kind, transcript, phrases, language } of returns ? passage.slice(0, -1) : passage) {
        const copy = Object.assign(this.addNode(kind, SILENCE, { ...way, path: [...way.path, input] }), {
          transcript,
          language,
        });
        if (this.keepSounds(phrases ?? [], (sound) => soundIn(baseline, sound))) copy.phrases = phrases;
        this.edges.push({ from: from.id, input: from.input, to: copy.id });
        from = { id: copy.id, input: 'auto' };
      }
      if (returns) this.edges.push({ from: from.id, input: from.input, to: node.id });
    }
  }

  /** From the start of a prompt until the reply to an input begins, for a caller who has to hear the option first. */
  private msToChoose(place: Place, input: string, { sightings }: Branch): number {
    const [wording] = place.wordings;
    const latencyMs = Math.min(...sightings.map((sighting) => sighting.latencyMs));
    if (!wording) return latencyMs;
    const option =
      input === TIMEOUT || isDeaf(place.bargeIn)
        ? undefined
        : readingOf(wording.said).options.find(({ key }) => key === input);
    return latencyMs + durationOf(excerpt(wording.said, wording.shownFrom, option && tokenAt(wording.said, option.to)));
  }
}

function mannersOf(place: Place): Manners {
  const manners: Manners = {};
  const [timeoutMs, digitWaitMs] = [timeoutOf(place), digitWaitOf(place)];
  if (place.bargeIn.yes > 0 || isDeaf(place.bargeIn)) manners.bargeIn = !isDeaf(place.bargeIn);
  if (timeoutMs !== undefined && timeoutMs !== Infinity) manners.timeoutMs = Math.round(timeoutMs / 100) * 100;
  if (digitWaitMs > 0)
    Object.assign(manners, {
      digitWaitMs: Math.round(digitWaitMs / 100) * 100,
      poundEndsEntry: poundEndsEntry(place) !== 'no',
    });
  if (place.giveUp) manners.tries = place.giveUp.tries;
  return manners;
}
