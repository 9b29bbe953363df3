import { useState } from 'react';

export interface Action {
  busy: boolean;
  /** Why the last try failed. */
  problem: string | undefined;
  /** Does nothing while another is under way, so that a double click places no second call. */
  run: (work: () => Promise<unknown>) => void;
}

export function useAction(): Action {
  const [state, setState] = useState<{ busy: boolean; problem?: string }>({ busy: false });
  function run(work: () => Promise<unknown>): void {
    if (state.busy) return;
    setState({ busy: true });
    work().then(
      () => setState({ busy: false }),
      (error: unknown) => setState({ busy: false, problem: error instanceof Error ? error.message : String(error) }),
    );
  }
  return { busy: state.busy, problem: state.problem, run };
}
