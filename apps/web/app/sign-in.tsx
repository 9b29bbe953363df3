import type { ReactNode } from 'react';
import { mutate } from 'swr';
import { Form, TextField } from './parts/form.js';
import { Heading } from './parts/heading.js';
import { ask, keepKey, post, Refused, VISITOR } from './server/request.js';
import { useAction } from './server/use-action.js';

const WRONG = 'That is not a token of this server.';

async function signIn(token: string): Promise<void> {
  // No header could carry it.
  if (!/^[!-~]+$/.test(token)) throw new Error(WRONG);
  const headers = { authorization: `Bearer ${token}` };
  const { key } = await ask<{ key: string }>(VISITOR, { method: 'POST', headers }).catch((error: unknown) => {
    throw error instanceof Refused && error.status === 401 ? new Error(WRONG) : error;
  });
  keepKey(key);
  await mutate(VISITOR);
}

/** It stands in for the page that was asked for, so a shared link still leads there afterwards. */
export function SignIn(): ReactNode {
  return (
    <div className="sign-in">
      <Heading title="Sign in" />
      <Form submit="Sign in" onSubmit={(entries) => signIn(entries.text('token') ?? '')}>
        <TextField
          label="Token"
          name="token"
          type="password"
          autoComplete="current-password"
          maxLength={512}
          required
          autoFocus
          hint="Whoever runs this server has one for you, from DIALTRACE_DIAL_TOKENS or DIALTRACE_READ_TOKENS."
        />
      </Form>
    </div>
  );
}

export function SignOut({ may }: { may: 'read' | 'dial' }): ReactNode {
  const { run, problem } = useAction();
  async function signOut(): Promise<void> {
    await post('/sign-out');
    keepKey(undefined);
    // So that nothing of what was shown stays in memory.
    location.reload();
  }
  return (
    <span className="account">
      {may === 'read' && <span className="tag">Read only</span>}
      <button type="button" className="link" title={problem} onClick={() => run(signOut)}>
        {problem ? 'Sign out failed. Try again' : 'Sign out'}
      </button>
    </span>
  );
}
