#!/usr/bin/env node
import { watchForInterruption } from './interruption.js';
import { EXIT } from './exit-status.js';

const argv = process.argv.slice(2);
// This takes the command line, and any --answer in it, out of what `ps` shows to other users.
process.title = 'dialtrace';
// A reader that goes away, as `head` does, must not leave calls open.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

const interruption = watchForInterruption(() => process.exit(EXIT.stopped));
const { runProgram } = await import('./program.js');
const status = await runProgram(argv, interruption);
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
process.exit(status);
