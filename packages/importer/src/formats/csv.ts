import { isSentence } from '../columns/column.js';
import { isDetailName } from '../columns/names.js';
import type { Text } from '../input/decode.js';
import { LINE_END, linesOf } from '../input/lines.js';
import type { ImportOptions, RowError, FileContext, Rows } from '../types.js';
import { CsvRows } from './csv-rows.js';
import { findHeading } from './heading.js';
import { findHeader, guessHeader, type Header, SAMPLE_ROWS, type TableRow, widthOf } from './header.js';
import { readTable } from './table.js';

export interface Dialect {
  delimiter: string;
  header: Header;
  spaced?: boolean;
  /** Our own export keeps the line breaks in its texts as they are. Elsewhere they all become line feeds. */
  exactBreaks?: boolean;
}

// On a tie the earlier wins.
const DELIMITERS = ['\t', ',', ';', '|'];
// Stands in for the delimiter of a table with one column, whose commas are part of the text.
const NO_DELIMITER = '\u001f';
// Matches the header of any version of our own export. Later versions add columns at the end.
const EXPORT_HEADER = /^source,id,createdAt,author,text,[\w,]*,scoredAt[\w,]*\r\n/;
const SAMPLE_CHARACTERS = 256 * 1024;

/** Undefined for a file that is no table. */
export function findDialect(head: string, options: ImportOptions): Dialect | undefined {
  const exported = EXPORT_HEADER.exec(head)?.[0];
  if (exported) {
    return { delimiter: ',', header: { row: 1, names: exported.trim().split(',') }, exactBreaks: true };
  }
  const lines = head.slice(0, SAMPLE_CHARACTERS).split(LINE_END, 5 * SAMPLE_ROWS);
  const samples = DELIMITERS.map((delimiter) => ({ delimiter, rows: sampleOf(lines, delimiter) }));

  const tables = samples.flatMap(({ delimiter, rows }) => {
    const header = findHeader(rows, options);
    if (header === undefined || header.names.length < 2) return [];
    // In one column of texts, textColumn=1 must not cut each at its first comma.
    if (
      options.textColumn === '1' &&
      rows[0]!.cells.length === 1 &&
      header.row === 0 &&
      !isTable(rows, delimiter)
    )
      return [];
    const fitting = rows.filter(({ cells }) => cells.length === header.names.length).length;
    const score = header.names.filter(isDetailName).length * SAMPLE_ROWS + fitting;
    return [{ dialect: dialectOf(delimiter, header, rows), score }];
  });
  const [best] = tables.sort((one, other) => other.score - one.score);
  if (best) return best.dialect;

  const [unnamed] = samples
    .filter(({ delimiter, rows }) => isTable(rows, delimiter))
    .sort((one, other) => fitOf(other) - fitOf(one));
  const column = sampleOf(lines, NO_DELIMITER);
  const header = findHeading(column, options);
  if (header && (!unnamed || !header.names[0]?.includes(unnamed.delimiter))) {
    return { delimiter: NO_DELIMITER, header };
  }
  if (unnamed) return dialectOf(unnamed.delimiter, guessHeader(unnamed.rows), unnamed.rows);
  return isQuotedColumn(lines, column)
    ? { delimiter: NO_DELIMITER, header: { row: 0, names: ['text'] } }
    : undefined;
}

function dialectOf(delimiter: string, header: Header, rows: TableRow[]): Dialect {
  const named = rows.find(({ row }) => row === header.row)?.cells;
  return { delimiter, header, spaced: named?.slice(1).every((cell) => cell.startsWith(' ')) };
}

export function readCsv(
  text: Text,
  { delimiter, header, spaced, exactBreaks }: Dialect,
  context: FileContext,
): Rows {
  async function* rows(): AsyncGenerator<(TableRow | RowError)[]> {
    const csv = new CsvRows(delimiter, spaced);
    for await (const lines of linesOf(text, exactBreaks ? '\n' : LINE_END)) yield csv.read(lines);
    yield csv.end();
  }
  context.format = delimiter === '\t' ? 'tsv' : 'csv';
  return readTable(rows(), header, context);
}

function sampleOf(lines: string[], delimiter: string): TableRow[] {
  const csv = new CsvRows(delimiter);
  return [...csv.read(lines), ...csv.end()].filter((row) => 'cells' in row).slice(0, SAMPLE_ROWS);
}

/** A spreadsheet quotes the cells that have a comma or a line break. In plain text, commas are bare. */
function isQuotedColumn(lines: string[], column: TableRow[]): boolean {
  const goesOnAfterQuote = (line: string): boolean => /^"[^"]*"\s*\S/.test(line.replaceAll('""', ''));
  return (
    !lines.some(goesOnAfterQuote) &&
    column.some(({ cells }) => /[,\n]/.test(cells[0]!)) &&
    sampleOf(lines, ',').every(({ cells }) => cells.length === 1)
  );
}

/** How well a delimiter fits: by the rows of the usual width, and then by that width. */
function fitOf({ rows }: { rows: TableRow[] }): number {
  const width = rows[rows.length >> 1]!.cells.length;
  return rows.filter(({ cells }) => cells.length === width).length / rows.length + Math.min(width, 50) / 1000;
}

/** Tells a table from sentences that each happen to have a comma. */
function isTable(rows: TableRow[], delimiter: string): boolean {
  const width = rows[Math.floor(rows.length / 2)]?.cells.length ?? 0;
  // A header with no rows below it.
  if (rows.length === 1)
    return width > 2 && rows[0]!.cells.every((cell) => /^\p{L}/u.test(cell) && !isSentence(cell));
  const even = rows.filter(({ cells }) => cells.length === width);
  if (width < 2 || even.length < 2 || even.length < rows.length * 0.7) return false;
  if (!even.some(({ cells }) => widthOf(cells) > 1)) return false;

  // A row of totals may spoil a column.
  const below = even.slice(1);
  const isNumber = (cell: string): boolean => /^\s*-?\d[\d\s.:/TZ+-]*$/.test(cell);
  const hasNumbers = even[0]!.cells.some(
    (_, at) => below.filter(({ cells }) => isNumber(cells[at]!)).length >= below.length * 0.75,
  );
  if (hasNumbers || delimiter === '\t') return true;
  // In prose a space follows a comma, or there are several words on both sides of it.
  const isProse = ([one = '', other = '']: string[]): boolean => /\S \S/.test(one) && /\S \S/.test(other);
  const spaced = even.filter(({ cells }) => cells[1]!.startsWith(' '));
  return spaced.length <= even.length / 4 && !even.every(({ cells }) => isProse(cells));
}
