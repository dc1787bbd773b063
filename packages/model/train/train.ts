// Writes the model's files in weights/. The same data gives the same bytes.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { WEIGHTS_FOLDER } from '../src/files.js';
import { WordList } from '../src/word-list.js';
import { SUPPORTED_LANGUAGES } from '../src/word-lists.js';
import { readDataSets } from './data.js';
import { buildLanguageTable, commonEnglishWords } from './detection.js';
import { fit } from './fit.js';
import { samplesOf } from './samples.js';
import { buildWordList, type Entries } from './word-lists.js';

const [folder] = process.argv.slice(2);
if (folder === undefined || !existsSync(folder)) {
  console.error(
    'Usage: npm run train -- DATA_FOLDER\nCONTRIBUTING.md describes the files that the folder must hold.',
  );
  process.exit(2);
}

const sets = readDataSets(folder);
for (const { name, rows } of sets) console.log(`${name}: ${rows.length} rows`);

const entries = new Map(SUPPORTED_LANGUAGES.map((language) => [language, buildWordList(language)]));
const lists = new Map([...entries].map(([language, list]) => [language, new WordList(list)]));
const weights = fit(sets.flatMap((set) => samplesOf(set, lists)));

const english = entries.get('en')!;
const listedWords = [...english.keys()].filter((entry) => /^[a-z]{4,}$/.test(entry));
const files = new Map<string, Buffer>([
  ['sentiment.bin', Buffer.from(weights.buffer)],
  ['languages.bin', Buffer.from((await buildLanguageTable()).buffer)],
  ['english-words.txt', linesOf([...commonEnglishWords(sets.flatMap(({ rows }) => rows)), ...listedWords])],
  ['names.txt', linesOf(listedWords.filter((word) => english.get(word) === 'name'))],
  ['words/emoji.tsv', tableOf(buildWordList(null))],
  ...[...entries].map(([language, list]) => [`words/${language}.tsv`, tableOf(list)] as const),
]);
const version = createHash('sha256')
  .update(Buffer.concat([...files.values()]))
  .digest('hex')
  .slice(0, 8);
files.set('version.txt', linesOf([`undertone-${version}`]));

mkdirSync(new URL('words/', WEIGHTS_FOLDER), { recursive: true });
for (const [name, bytes] of files) writeFileSync(new URL(name, WEIGHTS_FOLDER), bytes);
console.log(`Wrote model undertone-${version}`);

function tableOf(list: Entries): Buffer {
  return linesOf([...list].map((entry) => entry.join('\t')));
}

function linesOf(lines: string[]): Buffer {
  return Buffer.from(`${[...new Set(lines)].sort().join('\n')}\n`);
}
