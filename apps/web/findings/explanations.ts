import type { Finding } from '#libs/map/format';
import { capitalised } from '#libs/report/wording';

interface Explanation {
  title: string;
  message?: string;
  advice?: string;
}

/** For maps whose findings carry only a type, a severity and a path. */
const EXPLANATIONS = new Map<string, Explanation>(
  Object.entries({
    'dead-end': {
      title: 'Dead end',
      message: 'The line stays open, but nothing more is offered and no key leads anywhere.',
      advice: 'Send the caller back to a menu or on to a person, or say goodbye and hang up.',
    },
    loop: {
      title: 'Loop with no way out',
      message: 'Once here, no input leads the caller out again.',
      advice: 'Add a key that leads back to an earlier menu or to a person.',
    },
    disconnect: {
      title: 'Caller is cut off',
      message: 'The IVR hangs up with no closing words, or in the middle of a prompt.',
      advice: 'Check that the destination of this option exists, and look in the IVR’s log for an error.',
    },
    'broken-option': {
      title: 'Announced key does not work',
      message: 'The menu announces this key, but rejects or ignores it.',
      advice: 'Connect the key, or take it out of the prompt.',
    },
    nondeterministic: {
      title: 'Same keys, different places',
      message: 'The same path does not always lead to the same place.',
      advice: 'Compare the servers and routing rules behind this option.',
    },
    'conflicting-prompts': {
      title: 'Prompts disagree',
      message: 'Two wordings of this menu give different keys for the same option.',
      advice: 'Record the wording with the wrong key again.',
    },
    'hidden-option': {
      title: 'Unannounced key works',
      message: 'This key leads somewhere, but the menu does not mention it.',
      advice: 'Announce it, or turn it off if callers should not reach it.',
    },
    'broken-link': { title: 'Broken link', advice: 'Correct the address, or put back what it names.' },
    'invalid-document': { title: 'Document cannot be run', advice: 'Correct the markup at this line.' },
    'invalid-grammar': { title: 'Grammar is illegal', advice: 'Correct the grammar at this line.' },
    'script-error': { title: 'Script fails', advice: 'Correct the expression, or declare the variable that it uses.' },
    'uncaught-event': {
      title: 'Event ends the call',
      advice: 'Add a <catch> for it, here or in the application root.',
    },
    'missing-audio': { title: 'Audio file is missing', advice: 'Put the file back, or correct its address.' },
    'endless-loop': {
      title: 'Cycle that never waits',
      advice: 'End the cycle with a condition, or ask the caller in it.',
    },
    'over-limit': { title: 'Too much work in one turn' },
    'unreachable-dialog': { title: 'Dialog that nothing reaches', advice: 'Link to it, or remove it.' },
    'refused-fetch': { title: 'Not fetched' },
    unsupported: { title: 'Belongs to another platform' },
    departure: { title: 'Not standard VoiceXML', advice: 'It was run anyway. Another platform may refuse it.' },
  }),
);

export function explain({ type, message, advice }: Finding): Explanation {
  const known = EXPLANATIONS.get(type);
  return {
    title: known?.title ?? capitalised(type.replaceAll('-', ' ')),
    message: message || known?.message,
    advice: advice ?? known?.advice,
  };
}
