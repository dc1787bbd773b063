import { existsSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { DIMENSIONS, normalize, type Vector } from './vectors.js';

/** Only a subject can name a theme. A general word may be part of a phrase: "not working". */
export type WordKind = 'subject' | 'general' | 'mood' | 'time' | 'names';

export interface LexiconEntry {
  /** The Zipf frequency: the logarithm of the word's uses in a billion words of everyday language. */
  zipf: number;
  kind: WordKind;
  /** The word's row in vectors.bin, or -1. */
  row: number;
}

// Written by train/lexicon.py.
const FOLDER = new URL('../../lexicon/', import.meta.url);

const tables = new Map<string, Map<string, LexiconEntry>>();
let vectors: Int8Array | undefined;

/** The words of a language; none if it has no table. */
export function lexiconOf(language: string): Map<string, LexiconEntry> {
  let table = tables.get(language);
  if (!table) tables.set(language, (table = readTable(language)));
  return table;
}

export function vectorOf({ row }: LexiconEntry): Vector | undefined {
  if (row < 0) return undefined;
  vectors ??= new Int8Array(readFileSync(new URL('vectors.bin', FOLDER)));
  return normalize(new Float32Array(vectors.subarray(row * DIMENSIONS, (row + 1) * DIMENSIONS)));
}

function readTable(language: string): Map<string, LexiconEntry> {
  const table = new Map<string, LexiconEntry>();
  const file = /^[a-z]{2}$/.test(language) && new URL(`${language}.tsv.gz`, FOLDER);
  if (!file || !existsSync(file)) return table;
  for (const line of gunzipSync(readFileSync(file)).toString().split('\n')) {
    const [word, zipf, kind, row] = line.split('\t');
    table.set(word!, { zipf: Number(zipf), kind: kind as WordKind, row: Number(row) });
  }
  return table;
}
