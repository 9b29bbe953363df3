import type { AddressInfo } from 'node:net';
import rateLimit from '@fastify/rate-limit';
import type { DynamicModule, INestApplicationContext } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { packageVersion } from '#libs/platform/package-root';
import type { Platform } from '#libs/platform/platform';
import { codeOf, UserError } from '#libs/platform/user-error';
import { formatHostPort } from '#libs/sip/messages/uri';
import { Access, isLoopback, KEY_HEADER, type Refusal } from './http/access.js';
import { Problems } from './http/problems.js';
import { OPEN_ROUTES } from './operations.controller.js';
import type { ApiSettings } from './settings.js';
import { servePages } from './web/pages.js';
import { serveSignIn } from './web/sign-in.js';

/** A baseline map of a thousand menus fits. */
const MAX_BODY_BYTES = 8 * 2 ** 20;
/** For a request to arrive. It does not bound the response. */
const REQUEST_MS = 60_000;
const EVERY_RESPONSE = {
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  'content-security-policy': "frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
};

/** Before anything is started. */
export function checkExposure({ DIALTRACE_HOST: host, ...settings }: ApiSettings): void {
  if (isLoopback(host) || settings.DIALTRACE_DIAL_TOKENS.length + settings.DIALTRACE_READ_TOKENS.length > 0) return;
  throw new UserError(
    `Anyone who reaches ${host} could place calls. Set DIALTRACE_DIAL_TOKENS first, to a token from: openssl rand -hex 24`,
  );
}

/** Boots `root`, which imports the ApiModule, behind an HTTP server. */
export async function serveApi(
  root: DynamicModule,
  settings: ApiSettings,
  platform: Pick<Platform, 'log' | 'metrics'>,
): Promise<{ app: INestApplicationContext; url: string }> {
  checkExposure(settings);
  const adapter = new FastifyAdapter({
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: REQUEST_MS,
    forceCloseConnections: true,
  });
  // A form on any site can send the other kinds of body, but not JSON.
  const options = { logger: false, abortOnError: false, bodyParser: false } as const;
  const app = await NestFactory.create<NestFastifyApplication>(root, adapter, options);
  // Nest brings a copy of Fastify of its own, whose types do not know of our plugins.
  const fastify = adapter.getInstance() as unknown as FastifyInstance;
  fastify.removeContentTypeParser('text/plain');
  const access = new Access(settings.DIALTRACE_DIAL_TOKENS, settings.DIALTRACE_READ_TOKENS);
  await guard(fastify, access, settings, platform);
  servePages(fastify);
  serveSignIn(fastify, access, settings);
  app.useGlobalFilters(new Problems(platform.log));

  const heading = new DocumentBuilder().setTitle('dialtrace').setVersion(packageVersion());
  const document = SwaggerModule.createDocument(
    app,
    heading.addBearerAuth({ type: 'http', bearerFormat: 'token' }).addSecurityRequirements('bearer').build(),
  );
  fastify.get('/openapi.json', async () => document);

  const { DIALTRACE_HOST: host, DIALTRACE_PORT: port } = settings;
  await app.listen(port, host).catch(async (error: unknown) => {
    await app.close();
    if (codeOf(error) === undefined) throw error;
    throw new UserError(`Cannot listen on ${host} port ${port} (${codeOf(error)}). Choose another host or port.`);
  });
  return { app, url: `http://${formatHostPort(host, (fastify.server.address() as AddressInfo).port)}` };
}

/** Basic makes a browser ask for a password. That suits a link to a report, but the web app has its own sign-in. */
function challengesFor({ headers }: FastifyRequest): string[] {
  const isForApp = headers[KEY_HEADER] !== undefined || headers['sec-fetch-dest'] === 'audio';
  return isForApp ? ['Bearer'] : ['Bearer', 'Basic realm="dialtrace"'];
}

/** All of this comes before a body is read. */
async function guard(
  fastify: FastifyInstance,
  access: Access,
  settings: ApiSettings,
  { metrics }: Pick<Platform, 'metrics'>,
): Promise<void> {
  const refusalOf = ({ method, headers, routeOptions }: FastifyRequest): Refusal | undefined =>
    access.refusal(method, headers, routeOptions.config.need);
  await fastify.register(rateLimit, { global: false });
  const max = settings.DIALTRACE_REQUESTS_PER_MINUTE;
  // Requests that will be refused count apart, so that they cannot use up the share of those that will not.
  const count = fastify.createRateLimit({
    max,
    timeWindow: 60_000,
    keyGenerator: (request) =>
      refusalOf(request) ? `refused ${request.ip}` : (access.callerOf(request.headers)?.id ?? request.ip),
  });

  fastify.addHook('onRequest', async (request, reply) => {
    reply.headers(EVERY_RESPONSE);
    if (OPEN_ROUTES.has(request.routeOptions.url ?? '')) return undefined;
    const rate = await count(request);
    if (!rate.isAllowed && rate.isExceeded) {
      const message = `That is more than ${max} requests a minute. Try again in ${rate.ttlInSeconds} s.`;
      return reply.status(429).header('retry-after', rate.ttlInSeconds).send({ message });
    }
    const refusal = refusalOf(request);
    if (refusal?.status === 401) reply.header('www-authenticate', challengesFor(request));
    return refusal && reply.status(refusal.status).send({ message: refusal.message });
  });
  fastify.addHook('onResponse', async ({ method, routeOptions }, { statusCode }) => {
    metrics.requests.inc({ method, route: routeOptions.url ?? 'other', status: statusCode });
  });
}
