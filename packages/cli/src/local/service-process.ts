import { fork } from 'node:child_process';
import { once } from 'node:events';
import { type Log, type Running, UserError } from '@undertone/core';
import type { ServiceName } from '../services.js';
import { supervise } from './child.js';

const MAIN = new URL('../main.js', import.meta.url);

/** Runs `undertone run NAME` as a process of its own, which ends when we do. */
export function startServiceProcess(name: ServiceName, env: NodeJS.ProcessEnv, log: Log): Promise<Running> {
  let failure = `The ${name} did not start`;
  return supervise(
    {
      name,
      launch: () =>
        fork(MAIN, ['run', name], {
          env: { ...env, UNDERTONE_STARTED_BY: 'up' },
          stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
        }).on('message', (message) => {
          if (typeof message === 'object' && 'failure' in message) failure = String(message.failure);
        }),
      async ready(child, signal) {
        const [message] = (await once(child, 'message', { signal })) as unknown[];
        if (message !== 'ready') throw new Error(failure);
      },
      startError: () => new UserError(failure),
      stopSignal: 'SIGTERM',
    },
    log,
  );
}
