import { type ChildProcess, fork } from 'node:child_process';
import { on } from 'node:events';
import { type Log, type Running, UserError } from '@undertone/core';
import type { ServiceName } from '../services.js';
import { supervise } from './child.js';
import { watchBeats } from './liveness.js';

const MAIN = new URL('../main.js', import.meta.url);

/** Runs `undertone run NAME` as a process of its own, which is replaced if it freezes and ends when we do. */
export function startServiceProcess(name: ServiceName, env: NodeJS.ProcessEnv, log: Log): Promise<Running> {
  let failure = `The ${name} did not start`;

  function launch(): ChildProcess {
    const child = fork(MAIN, ['run', name], {
      env: { ...env, UNDERTONE_STARTED_BY: 'up' },
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    });
    child.on('message', (message) => {
      if (typeof message === 'object' && 'failure' in message) failure = String(message.failure);
    });
    watchBeats(child, (seconds) => {
      log.warn(`The ${name} has given no sign of life for ${seconds} s; ending it`);
      child.kill('SIGKILL');
    });
    return child;
  }

  return supervise(
    {
      name,
      launch,
      async ready(child, signal) {
        for await (const [message] of on(child, 'message', { signal })) if (message === 'ready') return;
      },
      startError: () => new UserError(failure),
      stopSignal: 'SIGTERM',
    },
    log,
  );
}
