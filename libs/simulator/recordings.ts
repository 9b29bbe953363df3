import { synthesise, type Voice } from '#libs/speech/voice';
import { AGENT_PROMPTS, TONE_MS } from './dialogue.js';
import { asks, mannersAt, phrasesOf, type Ivr, type IvrState, type Phrase, type PlaybackFaults } from './ivr.js';
import type { Sound } from './playout.js';
import { spoil } from './spoil.js';
import { renderTone } from './tones.js';
import { spokenInputsAt } from './understanding.js';

/** The audio of everything that an IVR can play, made ahead so that no call waits for it. */
export class Recordings {
  private readonly speech = new Map<string, Int16Array>();
  private readonly spoiled = new Map<Int16Array, Map<string, Int16Array>>();
  private readonly tones = {
    ringing: renderTone('ringing', TONE_MS.ringing),
    music: renderTone('music', TONE_MS.music),
    beep: renderTone('beep', TONE_MS.beep),
  };

  static async of(ivr: Ivr, voice?: Voice): Promise<Recordings> {
    const recordings = new Recordings();
    for (const state of Object.values(ivr.states)) {
      const { playback } = mannersAt(ivr, state);
      for (const phrase of phrasesAt(ivr, state)) {
        if (typeof phrase === 'string' && !recordings.speech.has(phrase)) {
          recordings.speech.set(phrase, await synthesise(phrase, voice));
        }
        recordings.speak(phrase, playback);
      }
    }
    return recordings;
  }

  samplesOf(sound: Sound): Int16Array {
    return sound.kind === 'speech' ? this.speak(sound.phrase, sound.playback) : this.tones[sound.kind];
  }

  private speak(phrase: Phrase, playback: PlaybackFaults): Int16Array {
    const clean = typeof phrase === 'string' ? this.speech.get(phrase) : phrase.recording;
    if (!clean) throw new Error(`${JSON.stringify(phrase)} has no audio: the IVR was changed after it was served.`);
    const versions = this.spoiled.get(clean) ?? new Map<string, Int16Array>();
    const faults = JSON.stringify(playback);
    const samples = versions.get(faults) ?? spoil(clean, playback);
    this.spoiled.set(clean, versions.set(faults, samples));
    return samples;
  }
}

function phrasesAt(ivr: Ivr, state: IvrState): Phrase[] {
  if (state.kind === 'fork') return [];
  const { wrongKeyPrompt, noInputPrompt, givingUpPrompt, notUnderstoodPrompt } = mannersAt(ivr, state);
  const asking = asks(state) ? [state.sayAgain, wrongKeyPrompt, noInputPrompt, givingUpPrompt] : [];
  if (spokenInputsAt(state).length > 0) asking.push(notUnderstoodPrompt);
  const beyond = state.kind === 'transfer' ? [AGENT_PROMPTS[state.to]] : [];
  return [state.say, ...asking, ...beyond].flatMap((prompt) => phrasesOf(prompt));
}
