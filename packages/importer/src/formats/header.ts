import { hasValue, isSentence, kindOf, shareOf } from '../columns/column.js';
import { columnNamed, isDetailName, isTextName } from '../columns/names.js';
import type { ImportOptions } from '../types.js';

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
const MOST_COLUMNS_COMPARED = 200;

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

/** Finds the header among the first rows, below any title, by a name of the text column. */
export function findHeader(sample: TableRow[], { textColumn }: ImportOptions): Header | undefined {
  const top = sample.slice(0, MOST_ROWS_ABOVE_HEADER);
  const isText = (name: string): boolean =>
    textColumn === undefined || /^\d+$/.test(textColumn)
      ? isTextName(name)
      : columnNamed([name], textColumn) === 0;

  const isInFirstRow = textColumn === undefined || columnNamed(top[0]?.cells ?? [], textColumn) >= 0;
  if (isInFirstRow && top.slice(1, 3).some(isQualtricsRow)) return headerIn(top[0]!);

  if (lacksIndexName(top)) return headerIn({ row: top[0]!.row, cells: ['', ...top[0]!.cells] });

  let best: TableRow | undefined;
  for (const [at, candidate] of top.entries()) {
    const textName = candidate.cells.find(isText);
    // A later row replaces the best header only if it is wider, which shows that the earlier row was a title.
    if (
      textName === undefined ||
      isQualtricsRow(candidate) ||
      (best && widthOf(candidate.cells) <= widthOf(best.cells))
    )
      continue;
    if (best && !candidate.cells.some(isDetailName)) continue;
    if (!fitsRowsBelow(candidate, sample.slice(at + 1))) continue;
    if (textColumn === undefined && looksLikeData(candidate, textName, top[at - 1])) continue;
    best = candidate;
  }
  const known = knownHeaderless(top);
  if (known) return known;
  if (best) return textColumn === undefined ? unlessOutranked(best, sample) : headerIn(best);
  const isNumbered =
    /^[1-9]\d*$/.test(textColumn ?? '') && sample.some(({ cells }) => cells.length >= Number(textColumn));
  return isNumbered ? guessHeader(sample) : undefined;
}

/** R and pandas can number the rows in a first column for which the header has no cell. */
function lacksIndexName([header, ...below]: TableRow[]): boolean {
  if (header === undefined || below.length < 2 || widthOf(header.cells) < 2) return false;
  return (
    header.cells.every((name) => kindOf(name) === 'words' && !isSentence(name)) &&
    below.every(({ cells }) => cells.length === header.cells.length + 1 && /^\d+$/.test(cells[0]!)) &&
    below.some(({ cells }) => widthOf(cells) === cells.length)
  );
}

/** A row with a cell such as "Feedback" or "Response" is not the header if the columns below it show otherwise. */
function unlessOutranked(named: TableRow, sample: TableRow[]): Header {
  if (named.cells.some(isDetailName) || widthOf(named.cells) < 2) return headerIn(named);
  const below = sample.filter(({ row }) => row > named.row);
  const own = aboveTypedColumns(named.cells, below);
  const guess = guessHeader(sample);
  const labelsMore = guess.row > 0 && aboveTypedColumns(guess.names, below).labels > own.labels;
  return labelsMore || (own.values > 0 && own.labels === 0) ? guess : headerIn(named);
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

/** Whether a row is data even though a cell reads like a column name, such as "Great review" or "comment". */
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

/**
 * The header of a table in which no name is known: its first full row, if that has words above columns of numbers,
 * dates or sentences. A table without one has its columns numbered.
 */
export function guessHeader(sample: TableRow[]): Header {
  const widths = sample.map(({ cells }) => widthOf(cells)).sort((one, other) => one - other);
  const at = sample.findIndex(({ cells }) => widthOf(cells) >= widths[widths.length >> 1]!);
  const [first, below] = [sample[at], sample.slice(at + 1)];
  if (first && isHeaderAbove(first.cells, below)) return headerIn(first);
  const width = Math.max(0, ...sample.map(({ cells }) => cells.length));
  return { row: 0, names: Array.from({ length: width }, (_, column) => String(column + 1)) };
}

function isHeaderAbove(cells: string[], below: TableRow[]): boolean {
  // pandas numbers the columns that have no names.
  if (/^(,?0,1)(,2|$)/.test(cells.join())) return true;
  const { labels, values } = aboveTypedColumns(cells, below);
  if (labels + values > 0) return labels > values;

  const columns = cells.map((name, at) => ({ name: name.trim(), values: valuesIn(below, at) }));
  if (columns.some(({ name, values }) => values.includes(name) || /[.!]$/.test(name))) return false;
  return columns.some(
    (column) => shareOf(column, isSentence) >= 0.5 && (!isSentence(column.name) || /[?:]$/.test(column.name)),
  );
}

/** Looks at a row's cells above columns of numbers, dates or links: how many are labels, and how many such values. */
function aboveTypedColumns(
  cells: string[],
  below: TableRow[],
): Record<'columns' | 'labels' | 'values', number> {
  const isTyped = (value: string): boolean => ['number', 'date', 'link'].includes(kindOf(value));
  const above = cells
    .slice(0, MOST_COLUMNS_COMPARED)
    .filter((_, at) => shareOf({ values: valuesIn(below.slice(0, 20), at) }, isTyped) >= 0.8)
    .map((cell) => cell.trim());
  const values = above.filter(isTyped).length;
  return { columns: above.length, labels: above.filter(hasValue).length - values, values };
}

/** How many of the rows below the header are headers too, as Qualtrics and SurveyMonkey write them. */
export function countSubheaders(rows: TableRow[]): number {
  const last = rows.slice(0, 2).findIndex(isQualtricsRow);
  if (last >= 0) return last + 1;
  const cells = rows[0]?.cells ?? [];
  const { columns, labels, values } = aboveTypedColumns(cells, rows.slice(1));
  const marked = cells.some((cell) => /^(Open-Ended )?Response$/.test(cell));
  return Number(values === 0 && (marked ? columns > 0 : labels >= 2 && labels === columns));
}

function isQualtricsRow({ cells }: TableRow): boolean {
  return cells[0]!.startsWith('{"ImportId"');
}

function valuesIn(rows: TableRow[], column: number): string[] {
  return rows.map(({ cells }) => cells[column]?.trim() ?? '').filter(hasValue);
}

function headerIn({ row, cells }: TableRow): Header {
  return { row, names: cells.map((cell) => cell.trim()) };
}

/** The number of cells, without the empty ones at the end. */
export function widthOf(cells: string[]): number {
  return cells.findLastIndex((cell) => /\S/.test(cell)) + 1;
}
