import { spawn } from 'node:child_process';
import { on, once } from 'node:events';
import { describe, test } from 'vitest';
import { watchBeats } from '../src/local/liveness.js';

const BEAT_MS = 100;
const SERVICE = `
  import { beatForParent } from '${new URL('../dist/local/liveness.js', import.meta.url).href}';
  beatForParent(${BEAT_MS});
  process.on('message', () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0));
  process.send('ready');`;

async function startService(context) {
  const child = spawn(process.execPath, ['--input-type=module', '--eval', SERVICE], {
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
  });
  context.onTestFinished(() => void child.kill('SIGKILL'));
  const frozen = new Promise((resolve) => watchBeats(child, () => resolve('frozen'), BEAT_MS));
  await once(child, 'message');

  /** Resolves to 'alive' after more beats than may be missed, or to 'frozen'. */
  async function outcome() {
    let beats = 0;
    const counting = async () => {
      for await (const [message] of on(child, 'message'))
        if (message === 'beat' && ++beats > 30) return 'alive';
    };
    return Promise.race([frozen, counting()]);
  }

  return { child, outcome };
}

describe('watching a service', () => {
  test.concurrent.for([
    ['is stopped by a signal', (child) => child.kill('SIGSTOP')],
    ['has a blocked event loop', (child) => child.send('block')],
  ])('finds one that %s', async ([, freeze], context) => {
    const { child, outcome } = await startService(context);
    freeze(child);
    context.expect(await outcome()).toBe('frozen');
  });

  test('does not blame it for the time that both were asleep', async (context) => {
    const { child, outcome } = await startService(context);
    child.kill('SIGSTOP');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30 * BEAT_MS);
    child.kill('SIGCONT');
    context.expect(await outcome()).toBe('alive');
  });
});
