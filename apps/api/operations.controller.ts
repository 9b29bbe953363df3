import { Controller, Get, Inject, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Health } from '#libs/platform/service/health';
import { Described } from './http/described.js';

/** Load balancers have no token. */
export const OPEN_ROUTES = new Set(['/healthz', '/readyz']);

@Controller()
export class OperationsController {
  constructor(@Inject(Health) private readonly health: Health) {}

  @Get('healthz')
  @Described({ summary: 'The process is alive', open: true, returns: 'application/json' })
  alive(): { alive: true } {
    return { alive: true };
  }

  @Get('readyz')
  @Described({ summary: 'It can take requests; otherwise 503', open: true, returns: 'application/json' })
  async ready(@Res() reply: FastifyReply): Promise<void> {
    const readiness = await this.health.readiness();
    await reply.status(readiness.ready ? 200 : 503).send(readiness);
  }

  @Get('metrics')
  @Described({ summary: 'Metrics of this process, for Prometheus', returns: 'text/plain' })
  async metrics(@Res() reply: FastifyReply): Promise<void> {
    const { type, text } = await this.health.exposition();
    await reply.type(type).send(text);
  }
}
