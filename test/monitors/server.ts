import { expect } from 'vitest';
import { eventually, type User } from '../cli/command.js';
import { Dialtrace } from '../cluster/cluster.js';

/** `dialtrace serve`, in a user's home. */
export class Server extends Dialtrace {
  constructor(user: User, env: NodeJS.ProcessEnv) {
    const own = { DIALTRACE_HOME: user.stored, DIALTRACE_REQUESTS_PER_MINUTE: '1000000' };
    super(['serve', '--port', '0', '--allow', 'ivr*@127.0.0.1:*'], { ...own, ...env }, user.home);
  }

  async ready() {
    await eventually(() => expect(!this.isRunning || this.output.includes('Serving at')).toBe(true));
    expect(this.isRunning, this.output).toBe(true);
    return this;
  }

  send(method: string, path: string, body?: object) {
    const json = body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
    return fetch(`${/http:\S+/.exec(this.output)?.[0]}${path}`, { method, ...json });
  }

  /** With a body it is a POST. */
  async json(path: string, body?: object, method = body ? 'POST' : 'GET') {
    const response = await this.send(method, path, body);
    const text = await response.text();
    expect(response.ok, text).toBe(true);
    return JSON.parse(text);
  }

  /** Runs a monitor now, and waits for the verdict. */
  async run(monitor: string) {
    const { id } = await this.json(`/api/monitors/${monitor}/runs`, {});
    return eventually(async () => {
      const run = await this.json(`/api/monitors/${monitor}/runs/${id}`);
      expect(run.outcome).not.toBe('running');
      return run;
    });
  }
}
