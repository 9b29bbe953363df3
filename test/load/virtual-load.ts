import { FRAME_MS, FRAME_SAMPLES, SAMPLES_PER_MS } from '#libs/audio/samples';
import { type Impairments, TrialLine } from '#libs/audio/trial-line';
import { VirtualClock } from '#libs/clock/virtual-clock';
import type { Ending } from '#libs/line/ending';
import type { Phone, PhoneListener } from '#libs/line/phone';
import { Callers, clockFrom } from '#libs/load/calling/callers';
import { learn } from '#libs/load/learning/quiet-pass';
import { planSchema } from '#libs/load/plan';
import { deal } from '#libs/load/profile';
import { loadReportSchema } from '#libs/load/report';
import { Tally } from '#libs/load/tally';
import { Chance } from '#libs/simulator/chance';
import type { Ivr } from '#libs/simulator/ivr';
import type { Recordings } from '#libs/simulator/recordings';
import { type Strain, strained } from '#libs/simulator/strain';
import { Switchboard } from '#libs/simulator/switchboard';

export interface Scene {
  ivr: Ivr;
  recordings: Recordings;
  plan: object;
  strain?: Strain;
  line?: Impairments;
  workers?: number;
  /** What the IVR plays instead of a sound, with so many calls open. Nothing is a hang-up. */
  play?: (samples: Int16Array, calls: number) => Int16Array | undefined;
  ringMs?: (calls: number) => number;
  /** How late our own packets leave, with so many calls open. */
  ownLagMs?: (calls: number) => number;
  /** The first worker dies then, and its calls stay up. */
  killAtMs?: number;
  cancelAtMs?: number;
}

const SILENCE = new Int16Array(FRAME_SAMPLES);

/** The simulator with real audio in virtual time. Each sound starts at another place within a packet. */
function virtualPhone(scene: Scene, switchboard: Switchboard, clock: VirtualClock): Phone {
  const chance = new Chance('offsets');
  const line = scene.line && new TrialLine(scene.line, 1);
  const ticks = new Set<() => void>();
  const tick = () => {
    for (const each of ticks) each();
    clock.after(FRAME_MS, tick);
  };
  tick();

  function dial(_target: string, listener: PhoneListener) {
    let [sound, at, isOver]: [Int16Array, number, boolean] = [SILENCE, 0, false];
    const send = () => {
      const samples = new Int16Array(FRAME_SAMPLES);
      samples.set(sound.subarray(Math.max(0, at), at + FRAME_SAMPLES), Math.max(0, -at));
      at += FRAME_SAMPLES;
      const frame = line ? [...line.frames(samples)][0]! : { samples, lost: false };
      listener.onFrame(frame.lost ? { samples: SILENCE, lost: true } : frame);
    };
    const end = (ending: Ending) => {
      if (isOver) return;
      isOver = true;
      ticks.delete(send);
      connection?.hangUp();
      listener.onEnd(ending);
    };
    const answer = () => {
      if (isOver) return;
      ticks.add(send);
      listener.onAnswer?.();
    };
    const connection = switchboard.connect({
      startEarlyMedia: () => ticks.add(send),
      answer: () => (scene.ringMs ? clock.after(scene.ringMs(switchboard.bill.open), answer) : answer()),
      startSound(what) {
        const { open } = switchboard.bill;
        const samples = strained(scene.recordings.samplesOf(what), open, scene.strain);
        const played = scene.play ? scene.play(samples, open) : samples;
        if (!played) clock.after(300, () => end({ by: 'ivr' }));
        [sound, at] = [played ?? samples, -chance.between(0, FRAME_SAMPLES - 1)];
        return sound.length / SAMPLES_PER_MS;
      },
      endSound: (cut) => cut && (sound = SILENCE),
      hangUp: () => clock.after(2 * FRAME_MS, () => end({ by: 'ivr' })),
    });
    if (!connection) clock.after(5, () => end({ by: 'failure', cause: 'busy', status: 486, message: 'Busy.' }));
    return {
      async press(keys: string) {
        for (const key of keys) {
          connection?.press(key);
          await new Promise<void>((resolve) => clock.after(100, resolve));
        }
      },
      play: async () => {},
      stopPlaying() {},
      hangUp: async () => end({ by: 'us' }),
      network: () => undefined,
    };
  }
  return { dial, close: async () => {} };
}

/** A whole load test, from the quiet pass to the report. */
export async function virtualLoad(scene: Scene) {
  const time = new VirtualClock();
  const switchboard = new Switchboard(scene.ivr, time, 1);
  const phone = virtualPhone(scene, switchboard, time);
  const plan = planSchema.parse({ target: 'sip:ivr@example.com', ...scene.plan });
  const references = await time.run(learn(plan, { phone, clock: time, signal: new AbortController().signal }));

  const clock = clockFrom(time, 100);
  const chance = new Chance('callers');
  const hands = deal(plan.profile.calls, Array<number>(scene.workers ?? 1).fill(1));
  const workers = hands.map((callers, index) => ({ name: `w${index}`, callers }));
  const tally = new Tally({ plan, references, workers, startedAt: new Date(0).toISOString(), notices: [] });
  const stop = () => crew.forEach((callers) => void callers.stop());
  const crew = hands.map(
    (callers, index) =>
      new Callers(
        { plan, references, callers, perSecond: 200 },
        {
          phone,
          clock,
          random: () => chance.next(),
          readLateness: () => [[scene.ownLagMs?.(switchboard.bill.open) ?? 1, 1]],
          onDispatch(dispatch) {
            tally.add(index, JSON.parse(JSON.stringify(dispatch)));
            if (index === hands.length - 1 && Math.round(dispatch.atMs / 1000) % 5 === 0) tally.report();
            if (tally.stoppedBy) stop();
          },
        },
      ),
  );
  clock.after(scene.killAtMs ?? Infinity, () => tally.lose(0));
  clock.after(scene.cancelAtMs ?? Infinity, stop);
  await time.run(Promise.all(crew.map(({ done }) => done)));
  return { report: loadReportSchema.parse(tally.report()), bill: switchboard.bill, recordings: tally.recordings() };
}
