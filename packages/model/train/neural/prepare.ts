// Cleans the training texts with the code that ships, so that Python never needs a copy of it.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { readLines } from '../../src/files.js';
import { SUPPORTED_LANGUAGES } from '../../src/word-lists.js';
import { cleanText } from '../../src/neural/clean.js';
import { ownLines } from '../data.js';

interface Row {
  text: string;
  language: string;
  label?: string;
  english?: string;
}

// No set that is marked for evaluation only is named here, and nothing else is read.
const VALIDATION_SETS = [
  'tweeteval',
  'goemotions',
  'stackoverflow',
  'vader-products',
  'umsab-ar',
  'umsab-de',
  'afrisenti-pt',
  'smsa-id',
  'wisesight-th',
  'kote-ko',
  'chabsa-ja',
  'ecosent-nl',
  'opensentiment-ru',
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
  const examples = [...readExamples('examples'), ...readExamples('neural/examples')];
  write('examples-train', [...examples, ...emojiExamples(examples)]);
  write('joined-examples-train', joinedExamples(examples));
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

function readExamples(folder: string): Row[] {
  return readdirSync(new URL(`../${folder}`, import.meta.url))
    .sort()
    .flatMap((file) => {
      const [language = '', label] = file.split(/[-.]/);
      return ownLines(`${folder}/${file}`).map((text) => ({ text, language, label }));
    });
}

/** The examples are shorter than reviews. Joined to a plain statement and to its like, each keeps its label. */
function joinedExamples(examples: Row[]): Row[] {
  const groups = new Map<string, string[]>();
  for (const { text, language, label } of examples) {
    groups.set(`${language} ${label}`, [...(groups.get(`${language} ${label}`) ?? []), text]);
  }
  return examples
    .filter((_, index) => index % 2 === 0)
    .map((row, index) => {
      const other = (label = row.label): string => {
        const texts = groups.get(`${row.language} ${label}`)!;
        return texts[(index * 31) % texts.length]!;
      };
      const orders = [
        [other('neutral'), row.text],
        [row.text, other('neutral')],
        [other(), other('neutral'), row.text],
      ];
      const sentences = orders[index % orders.length]!.map((text) =>
        text.replace(/(?<=[\p{L}\p{N}])$/u, '.'),
      );
      return { ...row, text: sentences.join(' ') };
    });
}

/** Most of the public sets are older than emoji. Each telling one is shown alone, and after a short plain statement. */
function emojiExamples(examples: Row[]): Row[] {
  const plain = examples.filter(({ text, label }) => label === 'neutral' && /^[\p{L} {}]{8,40}$/u.test(text));
  return ownLines('words/emoji.txt')
    .filter((line) => /^[+-][23]/.test(line))
    .flatMap((line) =>
      line
        .slice(4)
        .split(', ')
        .map((emoji) => ({ emoji, label: line[0] === '+' ? 'positive' : 'negative' })),
    )
    .flatMap(({ emoji, label }, index) => {
      const { text, language } = plain[(index * 7) % plain.length]!;
      return [emoji, `${text} ${emoji}`].map((text) => ({ text, language, label }));
    });
}

/** Words of opinion, so that the vocabulary keeps them in languages with little training text. */
function listedWords(language: string): Row[] {
  return readLines(`words/${language}.tsv`).map((line) => ({ text: line.split('\t')[0]!, language }));
}
