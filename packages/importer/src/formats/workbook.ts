import { posix } from 'node:path';
import { isSentence } from '../columns/column.js';
import { ImportError, listed, notPosts, quoted, rowTooLarge } from '../errors.js';
import { decoded, type Text } from '../input/decode.js';
import { openTempFile } from '../input/temp-file.js';
import { elementsOf, type XmlElement } from '../input/xml.js';
import type { Zip } from '../input/zip.js';
import { MAX_COLUMNS, MAX_ROW_CHARACTERS } from '../limits.js';
import type { ImportOptions, FileContext, Rows } from '../types.js';
import { findHeading } from './heading.js';
import { richText, storeSharedStrings } from './shared-strings.js';
import { findHeader, guessHeader, type Header, SAMPLE_ROWS, type TableRow } from './header.js';
import { readTable } from './table.js';

type StringAt = (index: number) => string;

const WORKBOOK = 'xl/workbook.xml';
const MOST_PARTS = 10_000;
const MOST_ROWS_AT_ONCE = 50;

export function isWorkbook(zip: Zip): boolean {
  return zip.names.includes(WORKBOOK);
}

/** Reads the first visible sheet with a column named like a text, or else the one with the most sentences. */
export async function* readWorkbook(zip: Zip, context: FileContext): Rows {
  context.format = 'xlsx';
  const part = (name: string): Text => decoded(zip.read(name), context);
  const [properties] = await attributesOf(part(WORKBOOK), 'workbookPr');
  context.date1904 = /^(1|true)$/.test(properties?.date1904 ?? '');
  const links = await attributesOf(part('xl/_rels/workbook.xml.rels'), 'Relationship');
  const sheets = (await attributesOf(part(WORKBOOK), 'sheet')).flatMap((sheet) => {
    const id = Object.entries(sheet).find(([name]) => name.endsWith(':id'))?.[1];
    const link = links.find(({ Id }) => Id === id);
    return link && !/hidden/i.test(sheet.state ?? '') ? { name: sheet.name ?? '', path: pathOf(link) } : [];
  });

  const file = await openTempFile();
  try {
    const strings = links.find(({ Type }) => Type?.endsWith('/sharedStrings'));
    const stringAt = strings ? await storeSharedStrings(part(pathOf(strings)), file) : () => '';
    const rowsIn = (path: string): AsyncGenerator<TableRow[]> => rowsOf(part(path), stringAt);

    let best: { sheet: (typeof sheets)[number]; header: Header; sentences: number } | undefined;
    for (const sheet of sheets) {
      const sample = await sampleOf(rowsIn(sheet.path));
      if (sample.length === 0) continue;
      const named = headerOf(sample, sheets.length === 1, context.options);
      const sentences = named ? Infinity : sample.filter(({ cells }) => cells.some(isSentence)).length;
      if (sentences > (best?.sentences ?? -1))
        best = { sheet, header: named ?? guessHeader(sample), sentences };
      if (named) break;
    }
    if (best === undefined) throw notPosts('The workbook is empty.');

    const { sheet, header } = best;
    const others = sheets.filter((other) => other !== sheet).map(({ name }) => name);
    if (others.length > 0) {
      context.warnings.add(`Only the sheet ${quoted(sheet.name)} was read, not ${listed(others)}.`);
    }
    yield* readTable(fitted(rowsIn(sheet.path), header.names.length), header, context);
  } finally {
    await file.close();
  }
}

async function sampleOf(table: AsyncGenerator<TableRow[]>): Promise<TableRow[]> {
  const sample: TableRow[] = [];
  for await (const rows of table) if (sample.push(...rows) >= SAMPLE_ROWS) break;
  return asGrid(sample);
}

function headerOf(sample: TableRow[], onlySheet: boolean, options: ImportOptions): Header | undefined {
  const header = findHeader(sample, options);
  // In a sheet with one column, a header of several words may really be a post.
  const isPlainName = header !== undefined && header.row > 0 && !/\s/.test(header.names[0]!);
  if (isPlainName || sample.some(({ cells }) => cells.length > 1)) return header;
  return findHeading(sample, options) ?? (onlySheet ? { row: 0, names: ['text'] } : header);
}

async function attributesOf(xml: Text, name: string): Promise<Record<string, string>[]> {
  const found: Record<string, string>[] = [];
  let length = 0;
  for await (const elements of elementsOf(xml, name)) {
    for (const { attributes } of elements) {
      found.push(attributes);
      length += Object.values(attributes).join('').length;
    }
    if (found.length > MOST_PARTS || length > MAX_ROW_CHARACTERS) {
      throw new ImportError('too-large', `The workbook has more than the limit of ${MOST_PARTS} parts.`);
    }
  }
  return found;
}

function pathOf({ Target = '' }: Record<string, string>): string {
  return posix.resolve('/xl', Target).slice(1).toLowerCase();
}

async function* rowsOf(sheet: Text, stringAt: StringAt): AsyncGenerator<TableRow[]> {
  let row = 0;
  for await (const elements of elementsOf(sheet, 'row')) {
    const rows: TableRow[] = [];
    for (const { attributes, children } of elements) {
      row = Number(attributes.r) || row + 1;
      const cells = cellsOf(children, stringAt, row);
      if (cells.length > 0) rows.push({ row, cells });
      if (rows.length >= MOST_ROWS_AT_ONCE) yield rows.splice(0);
    }
    if (rows.length > 0) yield rows;
  }
}

/** Numbers stay as the file spells them, so that an id keeps whatever digits it still has. */
function cellsOf(elements: XmlElement[], stringAt: StringAt, row: number): string[] {
  const cells: string[] = [];
  let column = -1;
  let length = 0;
  for (const cell of elements) {
    const { r: reference, t: type } = cell.attributes;
    column = reference === undefined ? column + 1 : columnOf(reference);
    const stored = type === 'e' ? '' : richText(cell);
    const value = type === 's' && stored !== '' ? stringAt(Number(stored)) : stored;
    if (!/\S/.test(value)) continue;
    length += value.length;
    if (column >= MAX_COLUMNS || length > MAX_ROW_CHARACTERS) throw rowTooLarge(`Row ${row}`);
    while (cells.length < column) cells.push('');
    cells[column] = value;
  }
  return cells;
}

function columnOf(reference: string): number {
  const letters = /^[A-Z]*/.exec(reference.toUpperCase())![0];
  return [...letters].reduce((column, letter) => column * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}

/** A sheet leaves out empty cells, so unlike in a CSV file, a row's length says nothing. */
function asGrid(rows: TableRow[]): TableRow[] {
  const width = Math.max(0, ...rows.map(({ cells }) => cells.length));
  return rows.map((row) => fit(row, width));
}

async function* fitted(table: AsyncIterable<TableRow[]>, width: number): AsyncGenerator<TableRow[]> {
  for await (const rows of table) yield rows.map((row) => fit(row, width));
}

function fit({ row, cells }: TableRow, width: number): TableRow {
  return { row, cells: Array.from({ length: width }, (_, at) => cells[at] ?? '') };
}
