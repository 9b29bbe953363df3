const FENCE = /^```[ \t]*(?:ya?ml)?[ \t]*$/gim;
/** A line's indentation, its list dashes, and its name with the colon and the space after it. No part of a value. */
const LINE_OPENING = /^[ \u00a0]*(?:-[ \u00a0]+)*(?:[\p{L}\d _\u00a0-]{1,80}:[ \u00a0]+)?/gmu;

/** Undoes what copying from a web page or a chat does to YAML. Lines keep their numbers, and values their characters. */
export function tidyPasted(text: string): string {
  return text.replaceAll(FENCE, '').replaceAll(LINE_OPENING, (opening) => opening.replaceAll('\u00a0', ' '));
}
