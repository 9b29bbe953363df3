import type { Prompt, PromptPart } from './device.js';

/** Prompts as one line of text. Audio is read as its alternate content or description, or else as `[file name]`. */
export function wordsOf(prompts: readonly Prompt[]): string {
  return wordsIn(prompts.flatMap(({ parts }) => [...parts, { kind: 'break', durationMs: 0 }]));
}

export function wordsIn(parts: readonly PromptPart[]): string {
  return parts.map(wordsOfPart).join('').replaceAll(/\s+/g, ' ').trim();
}

function wordsOfPart(part: PromptPart): string {
  switch (part.kind) {
    case 'text':
      return part.text;
    case 'audio':
      return ` ${wordsIn(part.alternate) || part.description || `[${part.uri.split(/[?#]/)[0]!.split('/').at(-1)}]`} `;
    case 'recording':
      return ' [recording] ';
    case 'break':
      return ' ';
    case 'mark':
      return '';
  }
}
