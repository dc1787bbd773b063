import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { TRAINED_LANGUAGES } from '../src/features.js';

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
  /** These texts are not posts, and were labelled differently. Training-only weights absorb that. */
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
    ...TRAINED_LANGUAGES.map((language) => ({
      name: `examples-${language}`,
      rows: productExamples(language),
      weight: 2,
      otherDomain: false,
    })),
    { name: 'contrasts', rows: contrasts(productExamples('en')), weight: 1, otherDomain: false },
  ];
}

/** Posts about products, written and labelled by a model, each with a listed name and with an unknown one. */
export function productExamples(language: string): Row[] {
  return LABELS.flatMap((label) =>
    ownLines(`examples/${language}-${label}.txt`).flatMap((line, index) =>
      ['Azure', `Q${index}`].map((name) => ({ text: line.replaceAll('{}', name), label, language })),
    ),
  );
}

/** Praise and complaints joined by "but", labelled by what comes last. */
function contrasts(examples: Row[]): Row[] {
  const short = (label: Label): Row[] =>
    examples.filter((row) => row.label === label && /^(?!.*\bbut\b)[\w' ]{10,50}$/.test(row.text));
  const complaints = short('negative');
  return short('positive').flatMap((praise, index) => {
    const complaint = complaints[(index * 7) % complaints.length]!;
    return [
      { ...complaint, text: `${praise.text} but ${complaint.text}` },
      { ...praise, text: `${complaint.text} but ${praise.text}` },
    ];
  });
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
