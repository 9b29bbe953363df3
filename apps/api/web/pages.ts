import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { FastifyInstance } from 'fastify';
import { packageRoot } from '#libs/platform/package-root';
import { ICON } from '#libs/report/page';

/** The first part of each address that the app's router knows. */
const SECTIONS = ['crawls', 'monitors', 'compare', 'alerts', 'scripts', 'loads', 'voicexml'];
const FILES = { 'app.js': 'text/javascript; charset=utf-8', 'app.css': 'text/css; charset=utf-8' };
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "connect-src 'self'",
  "media-src 'self' data:",
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');
const SHELL = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>dialtrace</title>
<link rel="icon" href="${ICON}">
<link rel="stylesheet" href="/assets/app.css">
<script src="/assets/app.js" defer></script>
</head>
<body>
<div id="app"></div>
<noscript><p class="fallback">dialtrace needs JavaScript. Its API is described at /openapi.json.</p></noscript>
</body>
</html>
`;
/** The app's code holds no data, and has to load before anyone can sign in. */
const OPEN = { config: { need: 'nothing' } } as const;

interface Asset {
  plain: Buffer;
  zipped: Buffer;
  etag: string;
}

async function readAsset(name: string): Promise<Asset> {
  const plain = await readFile(join(packageRoot(), 'dist/apps/web', name));
  const etag = `W/"${createHash('sha256').update(plain).digest('base64url')}"`;
  return { plain, zipped: await promisify(gzip)(plain), etag };
}

/** The web app: one page at each of its addresses, with its script and styles. */
export function servePages(fastify: FastifyInstance): void {
  for (const path of ['/', ...SECTIONS.flatMap((section) => [`/${section}`, `/${section}/*`])]) {
    fastify.get(path, OPEN, (_, reply) => {
      const headers = { 'content-security-policy': POLICY, 'referrer-policy': 'same-origin' };
      return reply.headers(headers).type('text/html; charset=utf-8').send(SHELL);
    });
  }
  for (const [name, type] of Object.entries(FILES)) {
    let asset: Asset | undefined;
    fastify.get(`/assets/${name}`, OPEN, async ({ headers }, reply) => {
      asset ??= await readAsset(name);
      reply.headers({ etag: asset.etag, 'cache-control': 'no-cache', vary: 'accept-encoding' });
      if (headers['if-none-match'] === asset.etag) return reply.status(304).send();
      if (!/\bgzip\b(?!;q=0(?:,|$))/.test(headers['accept-encoding'] ?? '')) return reply.type(type).send(asset.plain);
      return reply.type(type).header('content-encoding', 'gzip').send(asset.zipped);
    });
  }
}
