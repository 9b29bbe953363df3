import { z } from 'zod';

const MAX_URL_CHARACTERS = 2048;
const MAX_RECIPIENTS = 50;

function url(protocol: RegExp, example: string): z.ZodString {
  return z
    .string()
    .max(MAX_URL_CHARACTERS)
    .refine((text) => {
      const parsed = URL.canParse(text) ? new URL(text) : undefined;
      return parsed !== undefined && protocol.test(parsed.protocol) && parsed.hostname !== '';
    }, `expected a URL such as ${example}`);
}

const httpUrl = (example: string): z.ZodString =>
  url(/^https?:$/, example).refine((text) => !/^[^/]*\/\/[^/]*@/.test(text), 'expected a URL with no user or password');
const address = z
  .string()
  .max(254)
  .regex(/^[\w.!#$%&'*+/=?^`{|}~-]+@[A-Za-z\d.-]+$/, 'expected one address, such as ops@example.com');

/** Somewhere that alerts go. All of it but its type and its host is treated as a secret. */
export const channelSchema = z.discriminatedUnion(
  'type',
  [
    z.strictObject({
      type: z.literal('webhook'),
      url: httpUrl('https://example.com/hooks/ivr'),
      secret: z
        .string()
        .regex(
          /^(whsec_)?(?:[A-Za-z\d+/]{4}){8,21}(?:[A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=)?$/,
          'expected 24 to 64 bytes in base64. Make them with: openssl rand -base64 32',
        )
        .describe('The key that signs each request.'),
    }),
    z.strictObject({
      type: z.literal('slack'),
      url: httpUrl('https://hooks.slack.com/services/...').describe('An incoming webhook.'),
    }),
    z.strictObject({
      type: z.literal('email'),
      url: url(/^smtps?:$/, 'smtp://user:password@mail.example.com:587'),
      from: address,
      to: z.array(address).min(1).max(MAX_RECIPIENTS),
    }),
    z.strictObject({
      type: z.literal('pagerduty'),
      routingKey: z.string().regex(/^\w{32}$/, 'expected the 32 characters of an integration key'),
      url: httpUrl('https://events.eu.pagerduty.com/v2/enqueue').default('https://events.pagerduty.com/v2/enqueue'),
    }),
  ],
  'expected a type of webhook, slack, email or pagerduty',
);

export type Channel = z.output<typeof channelSchema>;
export type ChannelOf<Type extends Channel['type']> = Extract<Channel, { type: Type }>;

/** With its port, where the URL names one. */
export const hostOf = (channel: Channel): string => new URL(channel.url).host.toLowerCase();
