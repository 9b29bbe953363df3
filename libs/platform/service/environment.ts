import { z } from 'zod';
import { phoneOptionsSchema } from '#libs/line/phone/options';
import { type RecogniserOptions, recogniserOptionsSchema } from '#libs/speech/options';
import { allowListSchema } from '../dialling/allow-list.js';
import { limitsSchema } from '../dialling/limits.js';
import { entriesOf } from '../dialling/pattern.js';
import { UserError } from '../user-error.js';

export const SERVICE_NAMES = ['api', 'scheduler', 'worker', 'asr', 'graph'] as const;
export type ServiceName = (typeof SERVICE_NAMES)[number];

const { shape: phone } = phoneOptionsSchema;
const { shape: speech } = recogniserOptionsSchema;
const required = z.string('is not set');

function whole(least: number, most: number): z.ZodType<number, string> {
  const error = `must be a whole number from ${least} to ${most}`;
  return z.string().regex(/^\d+$/, error).transform(Number).pipe(z.number().min(least, error).max(most, error));
}

function url(protocol: RegExp, example: string): z.ZodType<string, string> {
  return required.refine(
    (text) => URL.canParse(text) && protocol.test(new URL(text).protocol),
    `must be like ${example}`,
  );
}

const tokens = z
  .string()
  .transform(entriesOf)
  .refine(
    (list) => list.every((token) => /^[\w.~+/=-]{24,512}$/.test(token)),
    'must be tokens of 24 to 512 letters and digits. Make one with: openssl rand -hex 24',
  )
  .prefault('');

const origins = z
  .string()
  .transform(entriesOf)
  .refine(
    (list) => list.every((text) => /^https?:\/\/[^/@?#*]+\/?$/i.test(text) && URL.canParse(text)),
    'must be origins with no path, such as https://ivr.example.com:8443',
  )
  .transform((list) => list.map((text) => new URL(text).origin))
  .prefault('');

const databaseUrl = url(/^postgres(ql)?:$/, 'postgresql://user:password@host:5432/dialtrace');

/** Every service of a cluster has these. */
export const clusterSchema = z.object({
  DIALTRACE_DATABASE_URL: databaseUrl,
  DIALTRACE_REDIS_URL: url(/^rediss?:$/, 'redis://host:6379'),
  DIALTRACE_S3_URL: url(/^https?:$/, 'https://s3.example.com').refine(
    (text) => /^\w+:\/\/[^/@?#]+\/?$/.test(text),
    'must have no user and no path. The bucket goes in DIALTRACE_S3_BUCKET',
  ),
  DIALTRACE_S3_BUCKET: z
    .string()
    .regex(/^[a-z\d][a-z\d.-]{1,61}[a-z\d]$/, 'must be 3 to 63 small letters, digits, dots and hyphens')
    .default('dialtrace'),
  DIALTRACE_S3_REGION: z.string().default('us-east-1'),
  DIALTRACE_S3_ACCESS_KEY: required,
  DIALTRACE_S3_SECRET_KEY: required,
  DIALTRACE_SECRET_KEY: required.regex(/^[\da-f]{64}$/i, 'must be 64 hex digits. Make one with: openssl rand -hex 32'),
  DIALTRACE_OPS_HOST: z.string().default('127.0.0.1'),
  DIALTRACE_OPS_PORT: whole(0, 65535).default(9464),
});

const dialling = {
  DIALTRACE_ALLOWED_TARGETS: allowListSchema.prefault(''),
  DIALTRACE_LIMITS: limitsSchema.prefault(''),
};

/** What each service adds. `dialtrace serve` takes them all. */
export const STAGE_SCHEMAS = {
  api: z.object({
    ...dialling,
    DIALTRACE_HOST: z.string().default('127.0.0.1'),
    DIALTRACE_PORT: whole(0, 65535).default(8080),
    DIALTRACE_DIAL_TOKENS: tokens,
    DIALTRACE_READ_TOKENS: tokens,
    DIALTRACE_REQUESTS_PER_MINUTE: whole(1, 1_000_000).default(1200),
    DIALTRACE_MAX_CRAWLS: whole(1, 100_000).default(100),
    DIALTRACE_VOICEXML_ORIGINS: origins,
    DIALTRACE_MAX_MONITORS: whole(0, 10_000).default(500),
    DIALTRACE_ALERT_HOSTS: z
      .string()
      .transform((text) => entriesOf(text.toLowerCase()))
      .refine(
        (hosts) => hosts.every((host) => /^([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?$/.test(host)),
        'must be like hooks.example.com or mail.example.com:587',
      )
      .prefault(''),
  }),
  scheduler: z.object({
    DIALTRACE_KEEP_AUDIO_DAYS: whole(0, 36_500).default(30),
    DIALTRACE_KEEP_CRAWLS_DAYS: whole(0, 36_500).default(365),
    DIALTRACE_CONFIG: z.string().optional(),
    DIALTRACE_PUBLIC_URL: url(/^https?:$/, 'https://dialtrace.example.com').optional(),
  }),
  worker: z.object({
    ...dialling,
    DIALTRACE_WORKER_CALLS: whole(1, 5000).default(50),
    DIALTRACE_LEASE_SECONDS: whole(10, 3600).default(30),
    // The longest call of a crawl, by default, and half a minute to store it.
    DIALTRACE_DRAIN_SECONDS: whole(0, 86_400).default(630),
    DIALTRACE_BIND_ADDRESS: phone.bindAddress,
    DIALTRACE_PUBLIC_ADDRESS: phone.publicAddress,
    DIALTRACE_RTP_PORTS: phone.rtpPorts,
    DIALTRACE_TLS_CA_FILE: z.string().optional(),
    DIALTRACE_TLS_CERT_FILE: z.string().optional(),
    DIALTRACE_TLS_KEY_FILE: z.string().optional(),
    DIALTRACE_DRACHTIO: phone.drachtio,
    DIALTRACE_DRACHTIO_SECRET: z.string().optional(),
  }),
  asr: z.object({
    DIALTRACE_MODEL: speech.model,
    DIALTRACE_SPEECH_URL: speech.url,
    DIALTRACE_SPEECH_KEY: speech.apiKey,
  }),
  graph: z.object({}),
} satisfies Record<ServiceName, z.ZodObject>;

export type ClusterEnvironment = z.output<typeof clusterSchema>;
export type EnvironmentOf<Name extends ServiceName> = z.output<(typeof STAGE_SCHEMAS)[Name]>;

export function speechOptionsOf(env: EnvironmentOf<'asr'>): RecogniserOptions {
  return { model: env.DIALTRACE_MODEL, url: env.DIALTRACE_SPEECH_URL, apiKey: env.DIALTRACE_SPEECH_KEY };
}

/** An empty variable is one that is not set. The error names every variable that is wrong, and quotes no value. */
export function readEnvironment<Schema extends z.ZodType>(schema: Schema, env: NodeJS.ProcessEnv): z.output<Schema> {
  const given = Object.entries(env).map(([name, value]) => [name, value?.trim() || undefined]);
  const result = schema.safeParse(Object.fromEntries(given));
  if (result.success) return result.data;
  const problems = result.error.issues.map(({ path, message }) => `  ${String(path[0])}: ${message}.`);
  throw new UserError(`The environment is not usable. docs/cluster.md lists the variables.\n${problems.join('\n')}`);
}
