import { isIP } from 'node:net';
import { z } from 'zod';
import { CODEC_NAMES } from '#libs/rtp/codecs/codec';
import { canonicalName, CONTROL, TOKEN } from '#libs/sip/messages/headers';
import { tryParseUri } from '#libs/sip/messages/uri';

/** The stack writes these itself, and a second one would break or hijack the call. */
const RESERVED_HEADERS = new Set(
  `via from to call-id cseq contact route record-route max-forwards content-length content-type content-encoding
   authorization proxy-authorization allow supported require session-expires min-se user-agent`.split(/\s+/),
);
const MAX_HEADERS = 32;

const text = z
  .string()
  .min(1)
  .max(1024)
  .refine((value) => !CONTROL.test(value), 'must not hold a line break or a control character');
/** YAML reads an unquoted 1000 as a number. */
const name = z.union([text, z.int().nonnegative().transform(String)], 'must be text on one line');
const ipAddress = z.string().refine((value) => isIP(value) !== 0, 'must be an IP address, such as 192.0.2.10');
const hostPort = z
  .string()
  .refine(
    (value) => !/[@;?]/.test(value) && tryParseUri(`sip:${value}`),
    'must be like pbx.example.com or 192.0.2.1:5060',
  );
const seconds = z.number().positive().max(86_400);

const portRange = z.string().refine((value) => {
  const [first = 0, last = 0] = /^\d+-\d+$/.test(value) ? value.split('-').map(Number) : [];
  return first >= 1024 && last <= 65535 && last > first + (first % 2);
}, 'must be like 10000-20000, from 1024 to 65535, and hold an even port and the one after it');

const headers = z.record(z.string(), name).superRefine((fields, context) => {
  const names = Object.keys(fields);
  if (names.length > MAX_HEADERS) context.addIssue(`must have at most ${MAX_HEADERS} entries`);
  for (const header of names) {
    if (!TOKEN.test(header)) context.addIssue(`${JSON.stringify(header)} is not a header name`);
    else if (RESERVED_HEADERS.has(canonicalName(header))) context.addIssue(`${header} is set by dialtrace itself`);
  }
});

/** How to reach one PBX or trunk. Parsing its own output again changes nothing. */
export const phoneOptionsSchema = z.strictObject({
  host: hostPort.optional().describe('The server to which phone numbers are sent, and with which we register.'),
  transport: z.enum(['udp', 'tcp', 'tls']).optional().describe('For targets that name none. By default udp.'),
  outboundProxy: z
    .string()
    .transform((value) => (/^sips?:/i.test(value) ? value : `sip:${value}`))
    .refine(tryParseUri, 'must be like proxy.example.com:5060 or sip:proxy.example.com;transport=tcp')
    .optional()
    .describe('A proxy through which every request leaves.'),
  tls: z
    .strictObject({ caFile: text.optional(), certFile: text.optional(), keyFile: text.optional() })
    .optional()
    .describe('PEM files: the authority to trust instead of the usual ones, and our own certificate and key.'),
  drachtio: hostPort
    .optional()
    .describe(
      'The admin address of a drachtio server to signal through. Its secret goes in DIALTRACE_DRACHTIO_SECRET.',
    ),

  user: name.optional().describe('The account.'),
  authUser: name.optional().describe('The name that goes with the password, when it is not the user.'),
  password: z.string().max(1024).optional(),
  domain: hostPort.optional().describe("The account's domain. By default the host being called."),
  register: z.boolean().default(false).describe('Register before calling, and stay registered.'),
  registerSeconds: seconds.int().default(300),
  callerId: name.optional().describe('The number to call from. By default the user.'),
  callerName: name.optional(),
  headers: headers.default({}).describe('Further headers for each INVITE.'),

  bindAddress: ipAddress.optional().describe('By default the address from which the server is reached.'),
  port: z.int().min(0).max(65535).default(0).describe('Our UDP port for SIP. 0 takes any free one.'),
  publicAddress: ipAddress.optional().describe('The address at which the server reaches us, when behind NAT.'),
  // Below the ports that Linux hands out to other programs.
  rtpPorts: portRange.default('10000-32767'),
  mediaFromAnywhere: z.boolean().default(false).describe('Latch to audio from an address that the peer never named.'),

  codecs: z.array(z.enum(CODEC_NAMES)).min(1).max(CODEC_NAMES.length).default(['PCMU', 'PCMA', 'G722']),
  srtp: z.enum(['off', 'optional', 'required']).default('off'),
  keyMode: z.enum(['auto', 'rfc4733', 'info', 'inband']).default('auto'),
  // Twice the 40 ms that ITU-T Q.24 has receivers accept, so that one lost packet does not lose the key.
  keyToneMs: z.number().min(40).max(5000).default(80),
  keyGapMs: z.number().min(40).max(5000).default(60),

  ringSeconds: seconds.default(60).describe('How long to wait for an answer.'),
  noAudioSeconds: seconds.default(10).describe('How long after the answer to wait for the first audio.'),
  maxCallSeconds: seconds.default(3600).describe('The hard limit on one call.'),
  sessionSeconds: seconds.int().min(90).default(1800).describe('The session interval to ask for (RFC 4028).'),
});

export type PhoneOptions = z.input<typeof phoneOptionsSchema>;
export type PhoneSettings = z.output<typeof phoneOptionsSchema>;

export function parsePhoneOptions(options: unknown): PhoneSettings {
  const result = phoneOptionsSchema.safeParse(options);
  if (result.success) return result.data;
  const problems = result.error.issues.map(({ path, message }) => [path.join('.'), message].filter(Boolean).join(': '));
  throw new Error(`The phone's settings are not usable. ${problems.join('; ')}.`);
}
