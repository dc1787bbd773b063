// Feeds damaged files to the importer and to the feed and HTML readers. Each must end in posts or a clear refusal.
// Usage: npm run fuzz -- [seconds] [seed]
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const HANG_MS = 30_000;

const [seconds = '300', seed = String(Date.now() % 1e9)] = process.argv.slice(2);
if (!(Number(seconds) > 0) || !/^\d+$/.test(seed))
  throw new Error('Give a time in seconds, and maybe a seed');

// The rounds run in another process, since a hang or a crash would stop this one from reporting it.
const folder = mkdtempSync(join(tmpdir(), 'undertone-fuzz-'));
const current = join(folder, 'input');
writeFileSync(current, '');
const child = fork(new URL('fuzz/rounds.ts', import.meta.url), [seconds, seed, current]);
const watchdog = setInterval(() => {
  if (Date.now() - statSync(current).mtimeMs < HANG_MS) return;
  console.error(`No answer for ${HANG_MS / 1000} s`);
  child.kill('SIGKILL');
}, 1000);

const [code] = (await once(child, 'exit')) as [number | null];
clearInterval(watchdog);
if (code === 0) rmSync(folder, { recursive: true });
else {
  console.error(`Failed with seed ${seed}. The input is ${current}`);
  process.exitCode = 1;
}
