import { decodeMuLaw } from '#libs/audio/g711';
import { SAMPLE_RATE_HZ } from '#libs/audio/samples';
import { PAGE_IDS, type PageData } from '#libs/report/page-data';
import type { Recordings } from '../parts/player.js';

const HEADER_BYTES = 44;

/** 16-bit PCM is the one kind of WAV that every browser plays. The audio lib's writer needs Node's Buffer. */
function pcmWav(samples: Int16Array): Blob {
  const file = new DataView(new ArrayBuffer(HEADER_BYTES + samples.byteLength));
  const writeTag = (at: number, tag: string): void =>
    new Uint8Array(file.buffer).set(new TextEncoder().encode(tag), at);
  writeTag(0, 'RIFF');
  file.setUint32(4, file.byteLength - 8, true);
  writeTag(8, 'WAVEfmt ');
  file.setUint32(16, 16, true); // size of the format chunk
  file.setUint16(20, 1, true); // PCM
  file.setUint16(22, 1, true); // channels
  file.setUint32(24, SAMPLE_RATE_HZ, true);
  file.setUint32(28, SAMPLE_RATE_HZ * 2, true); // bytes a second
  file.setUint16(32, 2, true); // bytes a sample
  file.setUint16(34, 16, true); // bits a sample
  writeTag(36, 'data');
  file.setUint32(40, samples.byteLength, true);
  samples.forEach((sample, index) => file.setInt16(HEADER_BYTES + 2 * index, sample, true));
  return new Blob([file.buffer], { type: 'audio/wav' });
}

/** The recordings inside report.html, each decoded when it is first played. */
export function inlineRecordings({ recordings }: PageData): Recordings {
  const byPath = new Map(recordings.map((recording) => [recording.path, recording]));
  const urls = new Map<number, string>();

  function urlOf(element: number): string {
    const base64 = document.getElementById(`${PAGE_IDS.recordingPrefix}${element}`)?.textContent;
    if (!base64) return '';
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    const url = URL.createObjectURL(pcmWav(decodeMuLaw(bytes)));
    urls.set(element, url);
    return url;
  }

  return (path) => {
    const recording = byPath.get(path);
    return (
      recording && { seconds: recording.seconds, url: () => urls.get(recording.element) ?? urlOf(recording.element) }
    );
  };
}
