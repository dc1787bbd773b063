import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

export const LABELS = ['positive', 'neutral', 'negative'] as const;
export type Label = (typeof LABELS)[number];

export interface Row {
  text: string;
  label: Label;
  language: string;
}

export interface DataSet {
  name: string;
  rows: Row[];
  /** How much one row counts, beside an English tweet. */
  weight: number;
  /** Not posts, so labelled by other habits, which training absorbs in weights that are never used. */
  otherDomain: boolean;
}

// Training reads these and no other file of the data folder.
const FILES = [
  { name: 'tweeteval-train', weight: 1, otherDomain: false },
  { name: 'goemotions-train', weight: 0.4, otherDomain: true },
  { name: 'dynasent-train', weight: 0.6, otherDomain: true },
  { name: 'umsab-de-train', weight: 2, otherDomain: false },
  { name: 'umsab-ar-train', weight: 2, otherDomain: false },
];

export function readDataSets(folder: string): DataSet[] {
  return [
    ...FILES.map((file) => ({ ...file, rows: readRows(join(folder, `${file.name}.jsonl.gz`)) })),
    { name: 'examples', rows: productExamples(), weight: 4, otherDomain: false },
  ];
}

/** Posts about products, written and labelled by a model. Any listed name will do, as all are masked. */
export function productExamples(): Row[] {
  return LABELS.flatMap((label) =>
    ownLines(`examples/${label}.txt`).map((line) => ({
      text: line.replaceAll('{}', 'Azure'),
      label,
      language: 'en',
    })),
  );
}

/** The lines of a file beside this one, without comments. */
export function ownLines(name: string): string[] {
  const lines = readFileSync(new URL(name, import.meta.url), 'utf8').split(/\r?\n/);
  return lines.filter((line) => line !== '' && !line.startsWith('# '));
}

function readRows(path: string): Row[] {
  const lines = gunzipSync(readFileSync(path)).toString().trimEnd().split('\n');
  return lines.map((line, index) => {
    const row = JSON.parse(line) as Row;
    if (!LABELS.includes(row.label))
      throw new Error(`${path}, line ${index + 1}: unknown label "${row.label}"`);
    // GoEmotions masks people's names.
    return { ...row, text: row.text.replaceAll('[NAME]', '@user') };
  });
}
