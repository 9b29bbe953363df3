import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { encodeMuLaw } from '#libs/audio/g711';
import { SAMPLE_RATE_HZ } from '#libs/audio/samples';
import { decodeWav, WavError } from '#libs/audio/wav';
import { PAGE_IDS, type PageAudio, type PageSubject } from './page-data.js';
import { oneLine } from './plain-text.js';

export type ReadAudio = (path: string) => Promise<Uint8Array | undefined>;

// Over two hours of mu-law. Base64 adds a third, and browsers labour on a page much over 100 MB.
const MAX_AUDIO_BYTES = 75_000_000;
export const ICON =
  "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'%3E%3Cpath d='M2 8h5M14 3H7v10h7' fill='none' stroke='%232f62c9' stroke-width='2.5'/%3E%3C/svg%3E";

async function readBundle(): Promise<{ script: string; styles: string }> {
  try {
    const path = createRequire(import.meta.url).resolve('#apps/web/page.bundle');
    return { script: await readFile(path, 'utf8'), styles: await readFile(path.replace(/js$/, 'css'), 'utf8') };
  } catch (cause) {
    throw new Error('The page of the report has not been built. Run `node apps/web/build.mjs`.', { cause });
  }
}

/** A map may come from anyone, and must not pull files from outside its folder into a page that is passed on. */
function staysInFolder(path: string): boolean {
  return !/^[/\\]|:|\0/.test(path) && !path.split(/[/\\]/).includes('..');
}

/** Telephone audio loses nothing audible as mu-law, at half the size of PCM. A damaged file costs only its player. */
function toMuLaw(wav: Uint8Array | undefined): Buffer | undefined {
  try {
    return wav && Buffer.from(encodeMuLaw(decodeWav(wav)));
  } catch (error) {
    if (error instanceof WavError) return undefined;
    throw error;
  }
}

async function gatherAudio(
  paths: readonly string[],
  read: ReadAudio,
  maxBytes: number,
): Promise<[PageAudio, string[]]> {
  const data: PageAudio = { recordings: [], recordingsOverLimit: 0 };
  const elements = new Map<string, number>();
  const files: string[] = [];
  let usedBytes = 0;
  for (const path of [...new Set(paths)].filter(staysInFolder)) {
    const file = toMuLaw(await read(path));
    if (!file?.length) continue;
    const hash = sha256(file);
    let element = elements.get(hash);
    if (element === undefined) {
      if (usedBytes + file.length > maxBytes) {
        data.recordingsOverLimit++;
        continue;
      }
      usedBytes += file.length;
      element = files.push(file.toString('base64')) - 1;
      elements.set(hash, element);
    }
    data.recordings.push({ path, element, seconds: file.length / SAMPLE_RATE_HZ });
  }
  return [data, files];
}

function sha256(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('base64');
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** With no `<` left, nothing in the data can end its element or open a comment (HTML, 4.12.1.3). */
function scriptJson(value: unknown): string {
  return JSON.stringify(value).replace(
    /[<\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export interface Page {
  subject: PageSubject;
  title: string;
  /** What shows where scripts are blocked, as in mail previews and the artefact viewers of CI servers. */
  fallback: string;
  /** The most wanted first: the size limit costs the last. */
  audioPaths: readonly string[];
}

/** One HTML file that needs no network. A recording for which `audio` gives nothing has no player. */
export async function renderPage(
  { subject, title, fallback, audioPaths }: Page,
  audio: ReadAudio,
  maxAudioBytes = MAX_AUDIO_BYTES,
): Promise<string> {
  const { script, styles } = await readBundle();
  const [data, files] = await gatherAudio(audioPaths, audio, maxAudioBytes);
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${sha256(script)}'`,
    `style-src 'sha256-${sha256(styles)}'`,
    'media-src blob:',
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
  ].join('; ');
  // The recordings follow the script, so that the page shows before the bulk of the file has been read.
  return [
    '<!doctype html>',
    '<html lang="en">',
    '<head>',
    '<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<title>${escapeHtml(oneLine(title))} · dialtrace report</title>`,
    `<link rel="icon" href="${ICON}">`,
    `<style>${styles}</style>`,
    '</head>',
    '<body>',
    `<div id="${PAGE_IDS.root}"><pre class="fallback">${escapeHtml(fallback)}</pre></div>`,
    `<script type="application/json" id="${PAGE_IDS.data}">${scriptJson({ ...subject, ...data })}</script>`,
    `<script>${script}</script>`,
    ...files.map(
      (file, element) => `<script type="text/plain" id="${PAGE_IDS.recordingPrefix}${element}">${file}</script>`,
    ),
    '</body>',
    '</html>',
    '',
  ].join('\n');
}
