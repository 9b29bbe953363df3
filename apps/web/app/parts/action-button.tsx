import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useAction } from '../server/use-action.js';
import { useMayDial } from '../server/visitor.js';
import { Empty, Problem } from './states.js';

interface Props {
  work: () => Promise<unknown>;
  primary?: boolean;
  /** Asked first, of something that cannot be undone. */
  question?: string;
  children: ReactNode;
}

/** Changes something on the server. Whoever may only read does not see it. */
export function ActionButton({ work, primary, question, children }: Props): ReactNode {
  const { run, busy, problem } = useAction();
  if (!useMayDial()) return null;
  return (
    <>
      <button
        type="button"
        className={primary ? 'button primary' : 'button'}
        aria-busy={busy}
        onClick={() => (question === undefined || confirm(question)) && run(work)}
      >
        {children}
      </button>
      <Problem>{problem}</Problem>
    </>
  );
}

/** Leads to a form that changes something. */
export function ActionLink({ href, primary, children }: Omit<Props, 'work'> & { href: string }): ReactNode {
  return (
    useMayDial() && (
      <Link href={href} className={primary ? 'button primary' : 'button'}>
        {children}
      </Link>
    )
  );
}

export function ForDiallers({ children }: { children: ReactNode }): ReactNode {
  if (useMayDial()) return children;
  return <Empty title="Your token may only read">To do this, sign in with one of DIALTRACE_DIAL_TOKENS.</Empty>;
}
