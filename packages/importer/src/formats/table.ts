import { ImportError, listed, notPosts } from '../errors.js';
import { columnNamed, isDetailName, isTextName, noSuchColumn } from '../fields/columns.js';
import { readDate } from '../fields/date-spellings.js';
import { layoutOf } from '../fields/layout.js';
import type { ImportOptions, RowError, FileContext, Row, Rows } from '../types.js';

/** A row of a CSV file or a sheet that is not blank, numbered as a spreadsheet shows it. */
export interface TableRow {
  row: number;
  cells: string[];
}

export interface Header {
  /** 0 for a table that starts with its data. */
  row: number;
  names: string[];
}

export const SAMPLE_ROWS = 200;
const MOST_ROWS_ABOVE_HEADER = 50;

// Two well-known files have no header.
const HEADERLESS: [firstCells: RegExp, names: string[]][] = [
  [
    /^[024](\.0)?\n\d[^\n]*\n\w{3} \w{3} \d\d [\d:]{8} \w+ \d{4}\n/,
    ['polarity', 'id', 'date', 'query', 'user', 'text'],
  ],
  [
    /^\d[\d.,E+]{6,}\n\d{4}-\d\d-\d\d\n\d\d:\d\d:\d\d\n[^\n]*\n\w+\n/,
    ['id', 'date', 'time', 'timezone', 'username', 'tweet'],
  ],
];

/** Finds the row that names the columns among the first rows, below any title. */
export function findHeader(sample: TableRow[], { textColumn }: ImportOptions): Header | undefined {
  const top = sample.slice(0, MOST_ROWS_ABOVE_HEADER);
  const isText = (name: string): boolean =>
    textColumn === undefined || /^\d+$/.test(textColumn)
      ? isTextName(name)
      : columnNamed([name], textColumn) === 0;

  let best: TableRow | undefined;
  for (const [at, candidate] of top.entries()) {
    const textName = candidate.cells.find(isText);
    // Only a wider row can show that an earlier one was a title.
    if (textName === undefined || (best && widthOf(candidate.cells) <= widthOf(best.cells))) continue;
    if (best && !candidate.cells.some(isDetailName)) continue;
    if (!fitsRowsBelow(candidate, sample.slice(at + 1))) continue;
    if (textColumn === undefined && looksLikeData(candidate, textName, top[at - 1])) continue;
    best = candidate;
  }
  const named = best && { row: best.row, names: best.cells.map((cell) => cell.trim()) };
  return knownHeaderless(top) ?? named ?? numberedHeader(sample, textColumn);
}

/** A title is narrower than the rows below it; a sentence with commas is wider than most. */
function fitsRowsBelow({ cells }: TableRow, below: TableRow[]): boolean {
  if (cells.some(isDetailName)) return true;
  const width = widthOf(cells);
  if (width === 1 && below.some((other) => widthOf(other.cells) > 1)) return false;
  const fitting = below.filter(
    (other) => other.cells.length >= width && widthOf(other.cells) <= cells.length,
  );
  return fitting.length >= below.length / 2;
}

/** A post can read "Great review", and a cell "comment". */
function looksLikeData({ row, cells }: TableRow, textName: string, above: TableRow | undefined): boolean {
  const width = widthOf(cells);
  const details = cells.filter(isDetailName).length;
  const isPhrase = /\S\s+\S/.test(textName);
  if (isPhrase && details === 0 && cells[1]?.startsWith(' ')) return true;
  const amongEquals = width > 1 && above?.row === row - 1 && widthOf(above.cells) >= width;
  return amongEquals && (cells.some((cell) => /^\s*\d/.test(cell)) || (isPhrase && details < 2));
}

function knownHeaderless(top: TableRow[]): Header | undefined {
  for (const [pattern, names] of HEADERLESS) {
    const fits = ({ cells }: TableRow): boolean => cells.length >= 6 && pattern.test(cells.join('\n'));
    const first = top.find(fits);
    if (first && !top.some(({ row, cells }) => row < first.row && cells.some(isTextName))) {
      return { row: 0, names: first.cells.map((_, at) => names[at] ?? '') };
    }
  }
  return undefined;
}

/** With `textColumn=3` and no name that we know, the first row is data like any other. */
function numberedHeader(sample: TableRow[], textColumn: string | undefined): Header | undefined {
  const width = Math.max(0, ...sample.map(({ cells }) => cells.length));
  if (!/^[1-9]\d*$/.test(textColumn ?? '') || Number(textColumn) > width) return undefined;
  const [first, second] = sample;
  // "Timestamp" above a date is a name, whatever the text's column is called.
  const isValue = (cell = ''): boolean =>
    /^\d+$/.test(cell.trim()) || readDate(cell.trim(), false) !== undefined;
  if (first?.cells.some((cell, at) => isDetailName(cell) && isValue(second?.cells[at]))) {
    return { row: first.row, names: first.cells.map((cell) => cell.trim()) };
  }
  return { row: 0, names: Array.from({ length: width }, (_, at) => String(at + 1)) };
}

/** The number of cells, without the empty ones at the end. */
export function widthOf(cells: string[]): number {
  return cells.findLastIndex((cell) => /\S/.test(cell)) + 1;
}

export function noTextColumn(names: string[], { textColumn }: ImportOptions): ImportError {
  if (textColumn !== undefined) return noSuchColumn('textColumn', textColumn, names);
  return notPosts(
    `No column has a name such as text, tweet, comment or review; there are ${listed(names)}. ` +
      'If one holds the posts, give textColumn its name, or its number in a table with no header.',
  );
}

export async function* readTable(
  table: AsyncIterable<(TableRow | RowError)[]>,
  { row: headerRow, names }: Header,
  context: FileContext,
): Rows {
  const { options } = context;
  const layout = layoutOf(names, options, 'table');
  const { text, date } = layout.columns;
  if (text < 0) throw noTextColumn(names, options);
  if (date < 0 && options.dateColumn !== undefined && options.dateColumn !== 'none') {
    throw noSuchColumn('dateColumn', options.dateColumn, names);
  }
  context.format = layout.format ?? context.format;

  function read(tableRow: TableRow | RowError): Row {
    if ('message' in tableRow) return tableRow;
    const { row, cells } = tableRow;
    if (
      cells.length <= Math.max(text, date) ||
      (cells.length > names.length && widthOf(cells) > names.length)
    ) {
      return { row, message: `has ${cells.length} of ${names.length} columns; a quote may be missing` };
    }
    return layout.read(row, (column) => (column < 0 ? '' : (cells[column] ?? '')));
  }

  // Files that were joined together repeat their header.
  const isHeader = (row: TableRow | RowError): boolean =>
    headerRow > 0 &&
    names.length > 1 &&
    'cells' in row &&
    names.every((name, at) => row.cells[at]?.trim() === name);

  for await (const rows of table) yield rows.filter((row) => row.row > headerRow && !isHeader(row)).map(read);
}
