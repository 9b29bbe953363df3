import type { FastifyReply } from 'fastify';
import { rangeOf } from './range.js';

/** Sends a WAV file, or the part of it that a Range header asks for. */
export async function sendAudio(reply: FastifyReply, wav: Uint8Array, wanted: string | undefined): Promise<void> {
  const range = rangeOf(wanted, wav.length);
  reply.header('accept-ranges', 'bytes');
  if (range === 'unsatisfiable') {
    const message = `The audio has ${wav.length} bytes.`;
    return reply.status(416).header('content-range', `bytes */${wav.length}`).send({ message });
  }
  if (range) reply.status(206).header('content-range', `bytes ${range.first}-${range.last}/${wav.length}`);
  await reply.type('audio/wav').send(Buffer.from(range ? wav.subarray(range.first, range.last + 1) : wav));
}
