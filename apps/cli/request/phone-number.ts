import {
  type CountryCode,
  getCountryCallingCode,
  parseDigits,
  parsePhoneNumberFromString,
  type PhoneNumber,
} from 'libphonenumber-js';
import { isEmergencyNumber } from '#libs/line/emergency';
import type { Numbering } from '#libs/platform/config/schema';
import { UserError } from '#libs/platform/user-error';
import { decodeUser } from '#libs/sip/messages/uri';

const MAX_CHARACTERS = 200;
/** Anything this short is a PBX extension or a short code, although a few countries have whole numbers as short. */
const MAX_SHORT_DIGITS = 6;
/** The police, the fire brigade or an ambulance in many countries outside North America. */
const EMERGENCY_ABROAD = /^10\d$/;

const NUMBER = /^\(?\+? ?[\d*#(][\d*# ()./-]*$/;
const EXTENSION = /^(.*?)[ ,]*(?:(?:;ext=|extension|ext\.?|x|,):? ?(\d{1,10}#?))$/i;

export interface TypedNumber {
  /** Digits, `*` and `#`, behind a `+` if it is international. */
  number: string;
  /** To key in once the call is answered. */
  extension: string | undefined;
}

/** A number as people type or paste it, or a tel URI (RFC 3966). Undefined for anything else. */
export function readNumber(dial: string): TypedNumber | undefined {
  if (dial.length > MAX_CHARACTERS) return undefined;
  const plain = dial
    .normalize('NFKC')
    .replaceAll(/\p{Cf}/gu, '')
    .replaceAll(/[\p{Pd}\u2212]/gu, '-')
    .replaceAll(/\p{Nd}/gu, (digit) => parseDigits(digit) || digit)
    .trim();
  const text = /^tel:/i.test(plain) ? fromTelUri(plain) : plain;
  const [, main = text, extension] = EXTENSION.exec(text) ?? [];
  if (!NUMBER.test(main)) return undefined;
  // In "+44 (0)20 ...", the 0 is for callers inside the country.
  const number = main.replace(/^(\(?\+\d{1,3}\)? ?)\(0\)/, '$1').replaceAll(/[^\d*#+]/g, '');
  return /^\+?[\d*#]{1,32}$/.test(number) ? { number, extension } : undefined;
}

function fromTelUri(uri: string): string {
  const [number = '', ...parameters] = decodeUser(uri.replace(/^tel:(?:\/\/)?/i, '')).split(';');
  const valueOf = (name: string): string | undefined =>
    parameters.find((parameter) => parameter.toLowerCase().startsWith(`${name}=`))?.slice(name.length + 1);
  const [context, extension] = [valueOf('phone-context'), valueOf('ext')];
  const isLocal = !number.startsWith('+') && parseDigits(number).length > MAX_SHORT_DIGITS;
  const whole = isLocal && context?.startsWith('+') ? context + number : number;
  return extension === undefined ? whole : `${whole};ext=${extension}`;
}

export function refuseEmergency(number: string): void {
  if (!isEmergencyNumber(number)) return;
  throw new UserError('The target could be an emergency number, and dialtrace never dials one. Use another extension.');
}

/** The number as the trunk wants it. Extensions, short codes and star codes stay as they are. */
export function numberToDial(typed: string, { country, numberFormat, dialPrefix = '' }: Numbering): string {
  const home = country?.toUpperCase() as CountryCode | undefined;
  refuseEmergency(typed);
  if (home !== undefined && getCountryCallingCode(home) !== '1' && EMERGENCY_ABROAD.test(typed)) {
    throw new UserError(`That could be an emergency number in ${home}. If it is an extension, give it as a SIP URI.`);
  }
  const isInternational = typed.startsWith('+');
  if (/[*#]/.test(typed) || (!isInternational && typed.length <= MAX_SHORT_DIGITS)) return typed;

  const isLeftAlone = numberFormat === 'as-typed' || (!isInternational && !home && !numberFormat);
  const written = isLeftAlone ? typed : write(parse(typed, home), numberFormat, home);
  refuseEmergency(written);
  refuseEmergency(dialPrefix + written);
  return dialPrefix + written;
}

function parse(typed: string, home: CountryCode | undefined): PhoneNumber {
  if (home === undefined && !typed.startsWith('+')) {
    throw new UserError('The number has no country code. Start it with one, as in +1, or give --country.');
  }
  const number = parsePhoneNumberFromString(typed, home);
  if (number?.isPossible()) return number;
  const problem =
    number === undefined
      ? 'The number does not start with the code of any country'
      : `The number has too many or too few digits for +${number.countryCallingCode}`;
  throw new UserError(`${problem}. Check it, or send it as it is with --number-format as-typed.`);
}

function write(number: PhoneNumber, format: Numbering['numberFormat'], home: CountryCode | undefined): string {
  if (format === 'e164-no-plus') return number.number.slice(1);
  if (format !== 'national') return number.number;
  // A foreign number in its own national form would reach somebody else.
  if (home === undefined) throw new UserError("The national format needs the trunk's country. Give --country.");
  const isAtHome = number.countryCallingCode === getCountryCallingCode(home);
  const text: string | undefined = isAtHome ? number.formatNational() : number.format('IDD', { fromCountry: home });
  if (text) return parseDigits(text);
  throw new UserError(`${home} has no single prefix for calls abroad. Type it, with --number-format as-typed.`);
}
