/** What VoiceXML 2.1 and its SSML allow where. */

export const VOICEXML_NAMESPACES = new Set(['', 'http://www.w3.org/2001/vxml']);
export const SSML_NAMESPACE = 'http://www.w3.org/2001/10/synthesis';
export const SRGS_NAMESPACE = 'http://www.w3.org/2001/06/grammar';

export const HANDLERS = ['catch', 'error', 'help', 'noinput', 'nomatch'];
export const INPUT_ITEMS = ['field', 'record', 'transfer', 'subdialog', 'object'];
export const FORM_ITEMS = [...INPUT_ITEMS, 'block', 'initial'];

/** With text, these make a prompt without a `<prompt>`. */
export const BARE_SPEECH = ['audio', 'enumerate', 'value'];
/** The last four are VoiceXML 1.0's. */
export const MARKUP =
  'break emphasis mark p s paragraph sentence phoneme prosody say-as sub voice emp div pros sayas'.split(' ');
/** Out of place, these would change where the call goes, so the document cannot be run as it was meant. */
export const CONTROL = ['if', 'goto', 'submit', 'return', 'exit', 'throw', 'disconnect', ...FORM_ITEMS, 'form', 'menu'];
/** Not allowed directly in a form or document, where platforms nevertheless run them with the declarations. */
export const TOLERATED_INITIALISERS = ['log', 'assign'];
export const DECLARATIONS = ['var', 'script', 'data'];

const SPEECH = [...BARE_SPEECH, ...MARKUP, 'foreach', 'desc', 'lexicon', 'meta', 'metadata'];
const EXECUTABLE = [
  ...BARE_SPEECH,
  ...DECLARATIONS,
  ...'assign clear disconnect exit foreach goto if log prompt reprompt return submit throw'.split(' '),
];
const ITEM = [...BARE_SPEECH, ...HANDLERS, 'prompt', 'property'];

const each = (names: string[], children: string[]): [string, string[]][] => names.map((name) => [name, children]);

export const CHILDREN: ReadonlyMap<string, readonly string[]> = new Map([
  ['vxml', [...HANDLERS, ...DECLARATIONS, 'form', 'menu', 'link', 'meta', 'metadata', 'property']],
  ['form', [...HANDLERS, ...DECLARATIONS, ...FORM_ITEMS, 'filled', 'grammar', 'link', 'property']],
  ['menu', [...ITEM, 'choice', 'script']],
  ['field', [...ITEM, 'filled', 'grammar', 'link', 'option']],
  ['initial', [...ITEM, 'link']],
  ['link', ['grammar']],
  ['log', ['value']],
  ['if', [...EXECUTABLE, 'elseif', 'else']],
  ['choice', [...SPEECH, 'grammar']],
  ...each(['record', 'transfer'], [...ITEM, 'filled', 'grammar']),
  ...each(['subdialog', 'object'], [...ITEM, 'filled', 'param']),
  ...each(['block', 'filled', 'foreach', ...HANDLERS], EXECUTABLE),
  ...each(['prompt', 'audio', 'enumerate', ...MARKUP], SPEECH),
  ...each('assign clear data desc disconnect else elseif exit goto grammar lexicon meta metadata'.split(' '), []),
  ...each('option param property reprompt return script submit throw value var'.split(' '), []),
]);

/** Groups of attributes, of which an element must have exactly one. */
export const ONE_OF: Readonly<Record<string, string[][]>> = {
  assign: [['name'], ['expr']],
  audio: [['src', 'expr']],
  choice: [['next', 'expr', 'event', 'eventexpr']],
  data: [['src', 'srcexpr']],
  elseif: [['cond']],
  foreach: [['array'], ['item']],
  goto: [['next', 'expr', 'nextitem', 'expritem']],
  if: [['cond']],
  link: [['next', 'expr', 'event', 'eventexpr']],
  mark: [['name', 'nameexpr']],
  param: [['name'], ['expr', 'value']],
  property: [['name'], ['value']],
  subdialog: [['src', 'srcexpr']],
  submit: [['next', 'expr']],
  throw: [['event', 'eventexpr']],
  transfer: [['dest', 'destexpr']],
  value: [['expr']],
  var: [['name']],
};

const MESSAGE = ['message', 'messageexpr'];

export const AT_MOST_ONE_OF: Readonly<Record<string, string[][]>> = {
  choice: [MESSAGE],
  exit: [['expr', 'namelist']],
  link: [MESSAGE],
  return: [['event', 'eventexpr', 'namelist'], MESSAGE],
  throw: [MESSAGE],
  transfer: [
    ['bridge', 'type'],
    ['aai', 'aaiexpr'],
  ],
};
