// Compares the built-in model with two word-list packages, and with Azure when it is set up, on labelled files.
import { resolve } from 'node:path';
import { describeError, printable, readSettings, UserError } from '@undertone/core';
import { loadEnvFile } from '../packages/cli/src/environment.js';
import { prepareAzure } from './accuracy/azure.js';
import { readLabelledFile, type LabelledPost } from './accuracy/labelled-file.js';
import { measure, type Guess } from './accuracy/metrics.js';
import { LOCAL_SCORERS, type Scorer } from './accuracy/scorers.js';
import { whole } from './support/figures.js';

const USAGE = `Usage: npm run bench:accuracy -- FILE…
Each file is CSV, JSON or JSON Lines, gzipped or not, with the fields text, label (positive, neutral or
negative) and, if known, language.`;
const HEADINGS = ['Macro recall', 'Macro F1', 'Accuracy', 'Calibration error', 'Unscored', 'Posts a second'];
const WARM_UP_POSTS = 3000;
const TIMED_SECONDS = 0.5;

try {
  await compare(process.argv.slice(2));
} catch (error) {
  console.error(printable(describeError(error)));
  process.exitCode = 1;
}

async function compare(paths: string[]): Promise<void> {
  if (paths.length === 0 || paths.includes('--help')) throw new UserError(USAGE);
  // npm runs scripts from the project's root, wherever it was called.
  const files = paths.map((path) => ({
    path,
    posts: readLabelledFile(resolve(process.env.INIT_CWD ?? '', path)),
  }));
  loadEnvFile();
  const { azure } = readSettings(process.env);
  const askAzure =
    azure &&
    (await prepareAzure(
      azure,
      files.flatMap(({ posts }) => posts),
      console.log,
    ));

  for (const { path, posts } of files) {
    console.log(`\n${printable(path)}: ${whole(posts.length)} posts`);
    printRow('', HEADINGS);
    for (const [name, scorer] of Object.entries(LOCAL_SCORERS)) {
      printRow(name, [...figuresOf(posts, posts.map(scorer)), whole(postsPerSecond(scorer, posts))]);
    }
    if (askAzure) printRow('Azure', [...figuresOf(posts, await askAzure(posts)), '-']);
  }
}

function figuresOf(posts: LabelledPost[], guesses: Guess[]): string[] {
  const { macroRecall, macroF1, accuracy, calibrationError, unscored } = measure(
    posts.map(({ label }) => label),
    guesses,
  );
  const percentages = [macroRecall, macroF1, accuracy].map((share) => (share * 100).toFixed(1));
  return [...percentages, calibrationError?.toFixed(3) ?? '-', whole(unscored)];
}

/** By CPU time, which other work on the machine disturbs less than it does the clock. */
function postsPerSecond(scorer: Scorer, posts: LabelledPost[]): number {
  for (let turn = 0; turn < WARM_UP_POSTS; turn++) scorer(posts[turn % posts.length]!);
  const began = process.cpuUsage();
  let [scored, seconds] = [0, 0];
  while (seconds < TIMED_SECONDS) {
    for (let turn = 0; turn < 100; turn++) scorer(posts[scored++ % posts.length]!);
    const { user, system } = process.cpuUsage(began);
    seconds = (user + system) / 1e6;
  }
  return scored / seconds;
}

function printRow(name: string, cells: string[]): void {
  console.log(
    name.padEnd(20) + cells.map((cell, column) => cell.padStart(HEADINGS[column]!.length + 2)).join(''),
  );
}
