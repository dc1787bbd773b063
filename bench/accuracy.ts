// Compares the built-in models with two word-list packages, and with Azure when it is set up, on labelled files.
import { resolve } from 'node:path';
import { describeError, printable, readSettings, UserError } from '@undertone/core';
import { loadClassifier } from '@undertone/model';
import { loadEnvFile } from '../packages/cli/src/environment.js';
import { prepareAzure } from './accuracy/azure.js';
import { readLabelledFile, type LabelledPost } from './accuracy/labelled-file.js';
import { measure, type Guess } from './accuracy/metrics.js';
import { guessAll, LOCAL_SCORERS, neuralScorer, type Scorer } from './accuracy/scorers.js';
import { whole } from './support/figures.js';

const USAGE = `Usage: npm run bench:accuracy -- FILE…
Each file is CSV, JSON or JSON Lines, gzipped or not, with the fields text, label (positive, neutral or
negative) and, if known, language.`;
const HEADINGS = [
  'Macro recall',
  'Macro F1',
  'Accuracy',
  'Calibration error',
  'Negative share',
  'Unscored',
  'Posts a second',
];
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
    prepareAzure(
      azure,
      files.flatMap(({ posts }) => posts),
      console.log,
    );

  const scorers = { neural: neuralScorer(await loadClassifier()), ...LOCAL_SCORERS };
  for (const { path, posts } of files) {
    console.log(`\n${printable(path)}: ${whole(posts.length)} posts`);
    printRow('', HEADINGS);
    for (const [name, scorer] of Object.entries(scorers)) {
      const guesses = await guessAll(scorer, posts);
      printRow(name, [...figuresOf(posts, guesses), whole(await postsPerSecond(scorer, posts))]);
      printSurePosts(posts, guesses);
    }
    if (askAzure) printRow('Azure', [...figuresOf(posts, await askAzure(posts)), '-']);
  }
}

function figuresOf(posts: LabelledPost[], guesses: Guess[]): string[] {
  const { macroRecall, macroF1, accuracy, calibrationError, negativeShareError, unscored } = measure(
    posts.map(({ label }) => label),
    guesses,
  );
  const percentages = [macroRecall, macroF1, accuracy].map((share) => (share * 100).toFixed(1));
  const shareError = `${negativeShareError < 0 ? '' : '+'}${(negativeShareError * 100).toFixed(1)}`;
  return [...percentages, calibrationError?.toFixed(3) ?? '-', shareError, whole(unscored)];
}

/** Prints the figures for the posts that AZURE_SCORES=unsure would not send to Azure. */
function printSurePosts(posts: LabelledPost[], guesses: Guess[]): void {
  const isSure = (_: unknown, index: number): boolean => guesses[index]?.unsure === false;
  const sure = posts.filter(isSure);
  if (sure.length === 0) return;
  printRow(
    `  the ${Math.round((sure.length * 100) / posts.length)}% sure`,
    figuresOf(sure, guesses.filter(isSure)),
  );
}

/** By CPU time, which other work on the machine disturbs less than it does the clock. */
async function postsPerSecond(scorer: Scorer, posts: LabelledPost[]): Promise<number> {
  const began = process.cpuUsage();
  let [scored, seconds] = [0, 0];
  while (seconds < TIMED_SECONDS) {
    for (let turn = 0; turn < 100; turn++) await scorer(posts[scored++ % posts.length]!);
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
