import { Readable } from 'node:stream';
import { type PostEvent, postInputSchema } from '@undertone/core';
import { zipSync } from 'fflate';
import { expect } from 'vitest';
import { ImportError, type ImportOptions, importPosts } from '../src/index.js';

type File = string | Buffer | Iterable<Buffer> | AsyncIterable<Buffer>;

export function bytesOf(file: File) {
  return Readable.from(typeof file === 'string' || Buffer.isBuffer(file) ? [Buffer.from(file)] : file);
}

/** Imports a file, and checks what must hold for every import. */
export async function run(file: File, options: ImportOptions = {}) {
  const events: PostEvent[] = [];
  const report = await importPosts(bytesOf(file), options, async (batch) => void events.push(...batch));
  const { retweets, empty, invalid } = report.skipped;
  expect(report.accepted + retweets + empty + invalid).toBe(report.rows);
  expect(events.filter((event) => !event.bulk || !postInputSchema.safeParse(event).success)).toEqual([]);
  const posts = events.map(({ source, id, text, author, url, createdAt, language }) => {
    return { source, id, text, author, url, createdAt, language };
  });
  return { report, events, posts, texts: posts.map(({ text }) => text) };
}

export async function refusal(file: File, options: ImportOptions = {}) {
  let published = 0;
  const error = await importPosts(bytesOf(file), options, async (batch) => {
    published += batch.length;
  }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ImportError);
  return { kind: error.kind, message: error.message, published, availableColumns: error.availableColumns };
}

export const jsonLines = (...values: unknown[]) =>
  values.map((value) => `${JSON.stringify(value)}\n`).join('');

export function csv(rows: string[][], delimiter = ',') {
  const quote = (cell: string) => (/[",;|\t\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return rows.map((row) => `${row.map(quote).join(delimiter)}\n`).join('');
}

export const repeated = (count: number, line: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => `${line(at)}\n`).join('');

export function zip(entries: Record<string, string | Buffer>) {
  return Buffer.from(
    zipSync(Object.fromEntries(Object.entries(entries).map(([name, text]) => [name, Buffer.from(text)]))),
  );
}

type Cell = string | null | { number: string } | { xml: string };

/** A workbook laid out as Excel writes one, with its texts in the shared list. */
export function workbook(sheets: Record<string, Cell[][]>, properties = '') {
  const strings: string[] = [];
  const escaped = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  function cell(value: Cell, reference: string) {
    if (value === null) return '';
    if (typeof value === 'string') return `<c r="${reference}" t="s"><v>${strings.push(value) - 1}</v></c>`;
    return 'xml' in value
      ? `<c r="${reference}" ${value.xml}</c>`
      : `<c r="${reference}"><v>${value.number}</v></c>`;
  }
  const row = (cells: Cell[], at: number) =>
    `<row r="${at + 1}">${cells.map((value, column) => cell(value, 'ABCDEFGH'[column]! + (at + 1))).join('')}</row>`;
  const main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
  const links = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const names = Object.keys(sheets);
  const parts = Object.values(sheets).map((rows, at) => [
    `xl/worksheets/sheet${at + 1}.xml`,
    `<worksheet ${main}><sheetData>${rows.map(row).join('')}</sheetData></worksheet>`,
  ]);
  return zip({
    ...Object.fromEntries(parts),
    'xl/workbook.xml': `<workbook ${main} xmlns:r="${links}"><workbookPr ${properties}/><sheets>${names
      .map((name, at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="rId${at + 1}"/>`)
      .join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">${names
      .map(
        (_, at) =>
          `<Relationship Id="rId${at + 1}" Type="${links}/worksheet" Target="worksheets/sheet${at + 1}.xml"/>`,
      )
      .join(
        '',
      )}<Relationship Id="s" Type="${links}/sharedStrings" Target="/xl/sharedStrings.xml"/></Relationships>`,
    'xl/sharedStrings.xml': `<sst ${main}>${strings.map((text) => `<si><t>${escaped(text)}</t></si>`).join('')}</sst>`,
  });
}
