import type { Finding, IvrMap } from '#libs/map/format';

export const EXIT = { fine: 0, faultyIvr: 1, failed: 2, stopped: 3 } as const;
export type ExitStatus = (typeof EXIT)[keyof typeof EXIT];

export function failsTheRun({ severity, accepted }: Finding): boolean {
  return severity === 'error' && accepted === undefined;
}

export function exitStatusOf(map: IvrMap): ExitStatus {
  if (map.findings.some(failsTheRun)) return EXIT.faultyIvr;
  return map.complete ? EXIT.fine : EXIT.stopped;
}
