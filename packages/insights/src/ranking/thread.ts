import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import pLimit from 'p-limit';
import type { Tasks } from './worker.js';

const oneAtATime = pLimit(1);
let worker: Worker | undefined;

/**
 * Ranks in a thread of its own, so that the API goes on answering. A task that throws ends the thread, and
 * the next task starts a new one.
 */
export function inRankingThread<Task extends keyof Tasks>(
  task: Task,
  ...input: Parameters<Tasks[Task]>
): Promise<ReturnType<Tasks[Task]>> {
  return oneAtATime(async () => {
    const thread = (worker ??= startWorker());
    thread.ref();
    try {
      thread.postMessage({ task, input });
      return ((await once(thread, 'message')) as [ReturnType<Tasks[Task]>])[0];
    } catch (error) {
      worker = undefined;
      throw error;
    } finally {
      // An idle thread must not keep the process alive.
      thread.unref();
    }
  });
}

function startWorker(): Worker {
  if (import.meta.url.endsWith('.js'))
    return new Worker(new URL('worker.js', import.meta.url), { execArgv: [] });
  // Tests and benchmarks run the sources, and a thread does not inherit their TypeScript loader.
  const entry = JSON.stringify(new URL('worker.ts', import.meta.url).href);
  const start = `import('tsx/esm/api').then((tsx) => (tsx.register(), import(${entry})))`;
  return new Worker(start, { eval: true, execArgv: ['--conditions=undertone-source'] });
}
