/** The encoder's frames are 20 ms long, and its window is always 1,500 of them. */
export const FRAME_MS = 20;
export const WINDOW_FRAMES = 1500;

/** The silence just after the speech is where the decoder looks to see that it has ended, so all of it is kept. */
const MARGIN_FRAMES = 25;
/** How many frames of padding one frame stands for. From 1 to 23, recorded prompts are read equally well. */
export const PADDING_STRIDE = 17;

export interface Frames {
  /** How many frames of audio, silence included, to give the encoder. */
  audioFrames: number;
  /** For each frame that is computed: the frame of audio it takes, its place in the window, the log of its weight. */
  sources: number[];
  positions: number[];
  logWeights: Float32Array;
}

/**
 * Whisper was trained on audio padded to 30 s, and repeats itself when the padding is cut off. But most of the work on
 * a short prompt goes into that padding, whose frames are nearly alike. So only every `stride`th one is computed, and
 * attention counts it `stride` times. A stride of 1 is Whisper as published.
 */
export function chooseFrames(speechFrames: number, stride: number): Frames {
  const audioFrames = Math.min(WINDOW_FRAMES, speechFrames + MARGIN_FRAMES);
  // The last frame of audio feels the convolutions' edge, as the last of the window should, and no other.
  const silent = audioFrames - 2;
  const frames = Array.from({ length: silent + 1 }, (_, index) => ({ source: index, position: index, weight: 1 }));
  for (let start = silent + 1; start < WINDOW_FRAMES - 1; start += stride) {
    const weight = Math.min(stride, WINDOW_FRAMES - 1 - start);
    frames.push({ source: silent, position: start + Math.floor(weight / 2), weight });
  }
  frames.push({ source: audioFrames - 1, position: WINDOW_FRAMES - 1, weight: 1 });
  return {
    audioFrames,
    sources: frames.map(({ source }) => source),
    positions: frames.map(({ position }) => position),
    logWeights: Float32Array.from(frames, ({ weight }) => Math.log(weight)),
  };
}
