import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { Log } from '#libs/platform/log';
import { errorOf, UserError } from '#libs/platform/user-error';

/** Gives every failure one shape. What went wrong inside goes to the log, and not to the caller. */
@Catch()
export class Problems implements ExceptionFilter {
  constructor(private readonly log: Log) {}

  catch(thrown: unknown, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const { status, message } = this.#problemOf(errorOf(thrown));
    void reply.status(status).type('application/json').send({ message });
  }

  #problemOf(error: Error): { status: number; message: string } {
    const { message } = error;
    if (error instanceof HttpException) return { status: error.getStatus(), message };
    if (error instanceof UserError) return { status: 409, message };
    // Fastify's own refusals, such as of a body that is too large.
    if ('statusCode' in error && Number(error.statusCode) < 500) return { status: Number(error.statusCode), message };
    this.log.error('A request failed', error);
    return { status: 503, message: 'The server could not do this just now. Its log says why.' };
  }
}
