import { type DynamicModule, Module } from '@nestjs/common';
import type { EnvironmentOf } from '#libs/platform/service/environment';
import { Dialler, WORKER_SETTINGS, type WorkerSettings } from './dialler.js';
import { LoadSeats } from './load/load-seats.js';
import { ScriptCalls } from './scripts/script-calls.js';
import { WorkerService } from './worker.service.js';

/** Only a machine that sleeps or freezes outlasts this. */
const COMMAND_LEASE_SECONDS = 60;

/** Takes `walk` jobs. */
@Module({ providers: [Dialler, LoadSeats, ScriptCalls, WorkerService], exports: [WorkerService] })
export class WorkerModule {
  /** A command's worker. */
  static carrying(callsAtOnce: number): DynamicModule {
    return moduleWith({ callsAtOnce, leaseSeconds: COMMAND_LEASE_SECONDS });
  }

  static serving(env: EnvironmentOf<'worker'>): DynamicModule {
    return moduleWith({
      callsAtOnce: env.DIALTRACE_WORKER_CALLS,
      leaseSeconds: env.DIALTRACE_LEASE_SECONDS,
      server: {
        allowed: env.DIALTRACE_ALLOWED_TARGETS,
        limits: env.DIALTRACE_LIMITS,
        machine: {
          bindAddress: env.DIALTRACE_BIND_ADDRESS,
          publicAddress: env.DIALTRACE_PUBLIC_ADDRESS,
          // Each crawl has a phone of its own.
          port: 0,
          rtpPorts: env.DIALTRACE_RTP_PORTS,
          tls: {
            caFile: env.DIALTRACE_TLS_CA_FILE,
            certFile: env.DIALTRACE_TLS_CERT_FILE,
            keyFile: env.DIALTRACE_TLS_KEY_FILE,
          },
          drachtio: env.DIALTRACE_DRACHTIO,
        },
      },
    });
  }
}

function moduleWith(settings: WorkerSettings): DynamicModule {
  return { module: WorkerModule, providers: [{ provide: WORKER_SETTINGS, useValue: settings }] };
}
