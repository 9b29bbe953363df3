import type { AllowList } from './allow-list.js';
import type { Limits } from './limits.js';

/** What a server's operator has decided about calls. A command has none: its user is its operator. */
export interface DiallingPolicy {
  allowed: AllowList;
  limits: Limits;
}

/** The SIP settings that describe the machine that calls. On a server they are the operator's, and no job's. */
export const MACHINE_SETTINGS = {
  bindAddress: true,
  publicAddress: true,
  port: true,
  rtpPorts: true,
  tls: true,
  drachtio: true,
} as const;
