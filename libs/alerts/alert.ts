import { oneLine } from '#libs/report/plain-text';

/** More would bury the news. The run has them all. */
const MOST_PROBLEMS = 10;

/** News of one monitor. All of its text may come from an IVR or a user, and is only ever sent as text. */
export interface Alert {
  /** The same on every try and every channel. */
  id: string;
  /** `down` ends with `recovered`. `blind` is a failure of our own, and ends with `watching`. */
  type: 'down' | 'recovered' | 'blind' | 'watching' | 'test';
  at: string;
  /** Shared by an alert and the one that ends it. */
  incident: string;
  monitor?: { name: string; title: string; target: string };
  run?: string;
  message: string;
  problems: { type: string; path: string[]; message: string }[];
  /** Where to see more. */
  link?: string;
}

/** On one line, and in at most so many UTF-16 units. */
export function shortened(text: string, most: number): string {
  const line = oneLine(text);
  return line.length <= most ? line : `${oneLine(line.slice(0, most - 1))}…`;
}

export function summaryOf({ type, monitor }: Pick<Alert, 'type' | 'monitor'>): string {
  const title = shortened(monitor?.title ?? '', 200);
  return {
    down: `${title} is failing`,
    recovered: `${title} has recovered`,
    blind: `dialtrace cannot check ${title}`,
    watching: `dialtrace can check ${title} again`,
    test: 'A test alert from dialtrace',
  }[type];
}

/** As much of an alert as any channel takes. */
export function bounded(alert: Alert): Alert {
  const problems = alert.problems.slice(0, MOST_PROBLEMS).map(({ type, path, message }) => ({
    type: shortened(type, 100),
    path: path.slice(0, 20).map((input) => shortened(input, 100)),
    message: shortened(message, 500),
  }));
  return { ...alert, message: shortened(alert.message, 500), problems };
}

/** What follows the summary, one line each. */
export function detailsOf({ type, monitor, message, problems, at }: Alert): string[] {
  return [
    message,
    ...(type === 'blind' ? ['This is a failure of the monitoring. It says nothing of the IVR.'] : []),
    ...problems
      .filter((problem) => problem.message !== message)
      .map(
        (problem) =>
          `- ${problem.type}${problem.path.length > 0 ? ` at [${problem.path.join(' ')}]` : ''}: ${problem.message}`,
      ),
    ...(monitor ? [`Target: ${monitor.target}`] : []),
    `Time: ${at}`,
  ].map(oneLine);
}
