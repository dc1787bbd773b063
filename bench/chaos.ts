// npm run chaos -- [--posts 34000] [--seed 1] [--model neural] [FAULT...]
import { parseArgs } from 'node:util';
import { runChaos } from '@undertone/testing/chaos';
import { FAULTS } from '@undertone/testing/chaos-faults';
import type { Outcome } from '@undertone/testing/chaos-watch';

const POSTS_PER_FAULT = 2000;
const DRAIN_SECONDS = 90;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    posts: { type: 'string' },
    seed: { type: 'string', default: '1' },
    model: { type: 'string', default: 'neural' },
  },
});
const faults = positionals.length > 0 ? [...new Set(positionals)] : Object.keys(FAULTS);
const posts = Number(values.posts ?? faults.length * POSTS_PER_FAULT);
const unknown = faults.find((name) => !Object.hasOwn(FAULTS, name));
if (unknown !== undefined)
  refuse(`There is no fault "${unknown}". Choose from: ${Object.keys(FAULTS).join(' ')}`);
if (!Number.isInteger(posts) || posts < 10 * faults.length)
  refuse('--posts takes a whole number, at least 10 for each fault');

// Ctrl-C must still remove the servers and the disk.
const interrupt = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interrupt.abort());

const failures: string[] = [];
console.log(
  'Seconds until the status named a fault, and from the end of its cause until the problem cleared and',
);
console.log('until all posts were scored. Each may take 60.\n');
printRow('Fault', ['Named', 'Cleared', 'Healed'], 'The status said');
const { skipped, ...counts } = await runChaos({
  posts,
  seed: Number(values.seed),
  workers: 2,
  model: values.model,
  faults,
  watchStatus: true,
  signal: interrupt.signal,
  onFault: (name, outcome) => printOutcome(name, outcome!),
}).catch((error: unknown) => {
  if (interrupt.signal.aborted) process.exit(130);
  throw error;
});
console.table(counts);

for (const name of ['lost', 'doubled', 'rollupErrors', 'wronglyChanged'] as const)
  if (counts[name] !== 0) failures.push(`${name} is ${counts[name]}`);
if (counts.drainSeconds > DRAIN_SECONDS) failures.push(`drainSeconds is over ${DRAIN_SECONDS}`);
for (const [name, reason] of Object.entries(skipped)) console.log(`SKIPPED ${name}: ${reason}`);
for (const failure of failures) console.log(`FAILED ${failure}`);
console.log(`${failures.length === 0 ? 'Passed' : 'FAILED'} after ${process.uptime().toFixed(0)} s`);
process.exitCode = failures.length === 0 ? 0 : 1;

function printOutcome(name: string, outcome: Outcome): void {
  const { named, clearedSeconds, healedSeconds } = outcome;
  const times = [named?.seconds, clearedSeconds, healedSeconds].map((seconds) => seconds?.toFixed(1) ?? '-');
  const said = named?.problem.slice(0, 70) ?? '(it healed before anything was named)';
  printRow(name, times, outcome.failures.length > 0 ? `FAILED: ${outcome.failures.join('; ')}` : said);
  failures.push(...outcome.failures.map((failure) => `${name}: ${failure}`));
}

function printRow(name: string, times: string[], note: string): void {
  console.log(`${name.padEnd(31)}${times.map((time) => time.padStart(9)).join('')}  ${note}`);
}

function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}
