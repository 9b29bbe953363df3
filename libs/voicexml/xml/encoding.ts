import { XmlError } from './tree.js';

export interface Decoded {
  /** With `\n` line ends and no byte-order mark. */
  text: string;
  /** Set when the bytes were not in the encoding that they claimed. */
  departure?: string;
}

/** The header of an XML file, or of an ABNF or JSGF grammar, which names its encoding likewise. */
const DECLARED = /^\s*(?:<\?xml[^>]*?\sencoding\s*=\s*["']([\w.:-]+)["']|#(?:ABNF|JSGF)[ \t]+\S+[ \t]+([\w.:-]+))/;

/**
 * Decodes by the byte-order mark, then the declaration, then the `charset` of the HTTP reply, then as UTF-8.
 * Bytes that turn out not to be UTF-8 are read as Windows-1252, which is what old editors saved.
 */
export function decode(bytes: Uint8Array, charset?: string): Decoded {
  const decoder = decoderFor(evidentEncoding(bytes) ?? claimedEncoding(bytes, charset));
  try {
    return { text: withPlainLineEnds(decoder.decode(bytes)) };
  } catch {
    if (decoder.encoding !== 'utf-8') throw new XmlError(`this is not ${decoder.encoding.toUpperCase()} text`, 1);
    return {
      text: withPlainLineEnds(decoderFor('windows-1252').decode(bytes)),
      departure: 'the file is not in UTF-8 and does not say so; it was read as Windows-1252',
    };
  }
}

export function withPlainLineEnds(text: string): string {
  return text.replace(/^\uFEFF/, '').replaceAll(/\r\n?/g, '\n');
}

/** XML 1.0, appendix F. */
function evidentEncoding([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  return undefined;
}

function claimedEncoding(bytes: Uint8Array, charset: string | undefined): string {
  const header = DECLARED.exec(String.fromCharCode(...bytes.subarray(0, 256)));
  // JSGF's header may have a language where the encoding belongs, and a server's charset may be anything.
  const declared = header?.[0].includes('#JSGF') ? known(header[2]) : (header?.[1] ?? header?.[2]);
  const claimed = declared ?? known(charset) ?? 'utf-8';
  // Text that is in UTF-16 shows it in its first bytes, so this claim is left over from a conversion.
  return /^utf-?16/i.test(claimed) ? 'utf-8' : claimed;
}

function known(encoding: string | undefined): string | undefined {
  try {
    return encoding === undefined ? undefined : decoderFor(encoding).encoding;
  } catch {
    return undefined;
  }
}

function decoderFor(encoding: string): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new XmlError(`the encoding "${encoding}" is not known`, 1);
  }
}
