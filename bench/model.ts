// The neural model's speed on one core, beside a base-size model under Python's transformers on the same core.
import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { loadClassifier } from '@undertone/model';
import { readLabelledFile } from './accuracy/labelled-file.js';
import { whole } from './support/figures.js';

const USAGE = `Usage: taskset -c 0 npm run bench:model -- FILE [--python PYTHON]
FILE holds labelled posts, as for bench:accuracy. PYTHON has packages/model/train/neural/requirements.txt
installed; with it, xlm-roberta-base is downloaded and timed too.`;
const WARM_UP_POSTS = 200;
const MOST_POSTS = 2000;

const { values, positionals } = parseArgs({
  options: { python: { type: 'string' } },
  allowPositionals: true,
});
if (positionals[0] === undefined) {
  console.error(USAGE);
  process.exit(2);
}
const posts = readLabelledFile(resolve(process.env.INIT_CWD ?? '', positionals[0])).slice(0, MOST_POSTS);

const loading = performance.now();
const classifier = await loadClassifier();
console.log(`${classifier.model} loaded in ${whole(performance.now() - loading)} ms`);

for (const { text } of posts.slice(0, WARM_UP_POSTS)) await classifier.score(text, null);
const began = performance.now();
for (const { text } of posts) await classifier.score(text, null);
const rate = (posts.length * 1000) / (performance.now() - began);
console.log(`${whole(rate)} posts a second, with language detection`);

if (values.python !== undefined) {
  const script = fileURLToPath(new URL('model/base_size.py', import.meta.url));
  const output = execFileSync(values.python, [script], {
    input: JSON.stringify(posts.map(({ text }) => text)),
    env: { ...process.env, HF_HUB_DISABLE_TELEMETRY: '1' },
  });
  for (const [way, other] of Object.entries(JSON.parse(output.toString()) as Record<string, number>)) {
    console.log(
      `xlm-roberta-base, ${way}: ${other.toFixed(1)} posts a second; ours is ${(rate / other).toFixed(1)} times that`,
    );
  }
}
