// Cleans the training texts with the code that ships, so that Python never needs a copy of it.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { readLines } from '../../src/files.js';
import { SUPPORTED_LANGUAGES } from '../../src/word-lists.js';
import { cleanText } from '../../src/neural/clean.js';
import {
  emojiExamples,
  joinedExamples,
  opinionWords,
  ownExamples,
  readExamples,
  type Row,
} from './examples.js';

// No set that is marked for evaluation only is named here, and nothing else is read.
const VALIDATION_SETS = [
  'tweeteval',
  'vader-products',
  'goemotions',
  'stackoverflow',
  'umsab-de',
  'umsab-ar',
  'wisesight-th',
].map((name) => `${name}-dev`);

export function prepare(dataFolder: string, workFolder: string): void {
  const cleaned = join(workFolder, 'cleaned');
  mkdirSync(cleaned, { recursive: true });
  const write = (name: string, rows: Row[]): void =>
    writeFileSync(join(cleaned, `${name}.json`), JSON.stringify(rows.map(cleanRow)));

  for (const file of readdirSync(dataFolder)) {
    const name = file.replace(/\.jsonl\.gz$/, '');
    if (/-(train|pairs)$/.test(name) || VALIDATION_SETS.includes(name))
      write(name, readRows(join(dataFolder, file)));
  }
  const examples = ownExamples();
  write('examples-train', [...examples, ...emojiExamples(examples)]);
  write('derived-examples-train', [
    ...joinedExamples(examples),
    ...SUPPORTED_LANGUAGES.flatMap(opinionWords),
  ]);
  write('contrasts-train', readExamples('neural/contrasts'));
  write('word-lists', SUPPORTED_LANGUAGES.flatMap(listedWords));
}

function cleanRow(row: Row): Row {
  // GoEmotions masks people's names, and the examples stand `{}` for a product's.
  const clean = (text: string): string => cleanText(text.replace(/\[NAME\]|\{\}/g, ' @user '));
  return { ...row, text: clean(row.text), ...(row.english && { english: clean(row.english) }) };
}

function readRows(path: string): Row[] {
  const lines = gunzipSync(readFileSync(path)).toString().trimEnd().split('\n');
  return lines.map((line) => JSON.parse(line) as Row);
}

/** Words of opinion, so that the vocabulary keeps them in languages with little training text. */
function listedWords(language: string): Row[] {
  return readLines(`words/${language}.tsv`).map((line) => ({ text: line.split('\t')[0]!, language }));
}
