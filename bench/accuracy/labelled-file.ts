import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describeError, normalizeLanguage, UserError } from '@undertone/core';
import Papa from 'papaparse';
import { LABELS, type Label } from '../../packages/model/train/data.js';

export interface LabelledPost {
  text: string;
  label: Label;
  language: string | null;
}

/** Reads JSON Lines, a JSON array or CSV, gzipped or not, with `text`, `label` and perhaps `language`. */
export function readLabelledFile(path: string): LabelledPost[] {
  try {
    const posts = recordsOf(decode(readFileSync(path)).replace(/\r\n?/g, '\n').trim()).map(postOf);
    if (posts.length === 0) throw new Error('it has no rows');
    return posts;
  } catch (error) {
    throw new UserError(`Cannot read ${path}: ${describeError(error)}`);
  }
}

function decode(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 2);
  if (start === '1f8b') return decode(gunzipSync(bytes));
  if (start === '504b') throw new Error('it is a workbook or a zip file; save it as CSV');
  if (start === 'fffe') return new TextDecoder('utf-16le').decode(bytes);
  if (start === 'feff') return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw new Error('it is not UTF-8; save it as "CSV UTF-8"');
  }
}

function recordsOf(content: string): unknown[] {
  if (content.startsWith('[')) return JSON.parse(content) as unknown[];
  if (content.startsWith('{'))
    return content
      .split('\n')
      .filter((line) => line.trim())
      .map(parseLine);

  const { data, errors } = Papa.parse(content, { header: true, skipEmptyLines: 'greedy' });
  const fault = errors.find(({ code }) => code !== 'UndetectableDelimiter' && code !== 'TooFewFields');
  if (fault) throw new Error(`row ${(fault.row ?? 0) + 1}: ${fault.message}`);
  return data;
}

function parseLine(line: string, index: number): unknown {
  try {
    return JSON.parse(line);
  } catch {
    throw new Error(`row ${index + 1} is not JSON`);
  }
}

function postOf(record: unknown, index: number): LabelledPost {
  const fields = new Map(
    Object.entries(record ?? {}).map(([name, value]) => [name.trim().toLowerCase(), value]),
  );
  const field = (...names: string[]): string | undefined =>
    names.map((name): unknown => fields.get(name)).find((value) => typeof value === 'string');

  const text = field('text');
  if (text === undefined) throw new Error(`row ${index + 1} has no "text"`);
  // Numbers are refused: 0 and 1 mean different things in different data sets.
  const given = field('label', 'sentiment')?.trim().toLowerCase();
  const label = LABELS.find((name) => name === given || name.slice(0, 3) === given);
  if (!label) throw new Error(`row ${index + 1} needs a "label" of positive, neutral or negative`);
  return { text, label, language: normalizeLanguage(field('language', 'lang')) };
}
