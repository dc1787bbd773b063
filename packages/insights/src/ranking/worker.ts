// The entry point of the ranking thread.
import { parentPort } from 'node:worker_threads';
import { drivingTerms } from '../terms/driving-terms.js';
import { rankThemes } from '../themes/rank-themes.js';

const TASKS = { drivingTerms, rankThemes };

export type Tasks = typeof TASKS;

parentPort?.on('message', ({ task, input }: { task: keyof Tasks; input: never[] }) => {
  parentPort?.postMessage((TASKS[task] as (...input: never[]) => unknown)(...input));
});
