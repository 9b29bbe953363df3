// 100 to 109 are left out although some countries use them: they are the commonest PBX extensions.
const THREE_DIGITS = '110|111|112|113|114|115|116|117|118|119|120|122|144|190|192|193|911|988|995|997|998|999';
const TWO_DIGITS = '08|15|17|18';

const PATTERNS = [
  `(?:${THREE_DIGITS}|${TWO_DIGITS})`,
  // Behind an outside-line prefix. 9000 and 1000 are ordinary extensions, so 000 counts only behind zeros.
  `(?:9|0|00|99)(?:${THREE_DIGITS})`,
  '0{3,5}',
  '8(?:112|911|999)',
  // North American switches route on the first three digits, whatever follows.
  '(?:1|9|91|81)?911\\d{0,3}',
  // Behind an international prefix and a country code.
  `(?:\\+|[09]?00|9?011)\\d{0,3}(?:${THREE_DIGITS}|000)`,
  `\\+\\d{0,3}(?:${TWO_DIGITS})`,
  '(?:44(?:999|112)|61000)',
];
const EMERGENCY_NUMBER = new RegExp(`^(?:${PATTERNS.join('|')})$`);

/** RFC 5031 service URNs, and the `sos` user that preceded them. */
const EMERGENCY_SERVICE = /^(?:urn:service:)?sos(?:[.;]|$)/i;
/** Codes such as *67 and #31# that only change how the number after them is dialled. */
const FEATURE_CODE = /^[*#]\d{2}#?(?=.{3})/;

/** Whether dialling or keying this could reach an emergency service, in any country and through a PBX. */
export function isEmergencyNumber(digits: string): boolean {
  const text = digits.normalize('NFKC').trim();
  if (EMERGENCY_SERVICE.test(text)) return true;
  const number = text.replace(/;.*/s, '').replace(/[\s().,/-]/g, '');
  return [number, number.replace(FEATURE_CODE, '')].some((form) => EMERGENCY_NUMBER.test(form.replace(/[*#]/g, '')));
}
