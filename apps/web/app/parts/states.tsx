import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { Mark } from '../../parts/icon.js';
import type { Data } from '../server/use-data.js';

export function Empty(props: { title: string; children?: ReactNode; action?: ReactNode }): ReactNode {
  return (
    <div className="card blank">
      <h2>{props.title}</h2>
      {props.children && <p className="muted">{props.children}</p>}
      {props.action}
    </div>
  );
}

export function Failure({ title, message, retry }: { title: string; message: string; retry?: () => void }): ReactNode {
  return (
    <div className="card blank" role="alert">
      <title>{`${title} · dialtrace`}</title>
      <Mark tone="error" />
      <h2>{title}</h2>
      <p className="muted">{message}</p>
      {retry ? (
        <button type="button" className="button" onClick={retry}>
          Try again
        </button>
      ) : (
        <Link className="button" href="/">
          Go to the start
        </Link>
      )}
    </div>
  );
}

export function Waiting({ children = 'Loading…' }: { children?: ReactNode }): ReactNode {
  return (
    <p className="waiting muted" role="status">
      {children}
    </p>
  );
}

export function Problem({ children }: { children: ReactNode }): ReactNode {
  return children ? (
    <p className="notice problem" role="alert">
      {children}
    </p>
  ) : null;
}

interface Props<Value> {
  from: Pick<Data<Value>, 'data' | 'error'> & { mutate: () => Promise<unknown> };
  /** Says nothing when what it shows has gone stale. */
  quietly?: boolean;
  children: (value: Value) => ReactNode;
}

/** What has been loaded stays on show while the server is away, under a notice that it may be out of date. */
export function Loaded<Value>({ from: { data, error, mutate }, quietly, children }: Props<Value>): ReactNode {
  if (error?.status === 404) return <Failure title="Not found" message={error.message} />;
  if (data !== undefined) {
    return (
      <>
        <Problem>{error && !quietly && `${error.message} This page may be out of date.`}</Problem>
        {children(data)}
      </>
    );
  }
  if (!error) return <Waiting />;
  return <Failure title="This could not be loaded" message={error.message} retry={() => void mutate()} />;
}
