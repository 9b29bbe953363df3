import { Module } from '@nestjs/common';
import { GraphService } from './graph.service.js';

/** Takes `fold` jobs. */
@Module({ providers: [GraphService], exports: [GraphService] })
export class GraphModule {}
