import Papa from 'papaparse';
import { isFence } from '../input/lines.js';
import { MAX_COLUMNS, MAX_ROW_CHARACTERS } from '../limits.js';
import type { RowError } from '../types.js';
import type { TableRow } from './header.js';

interface Parsed {
  cells: string[];
  /** The line ends inside quotes. */
  open: boolean;
  /** A quote inside quotes is not doubled. */
  stray: boolean;
}

const MOST_LINES_IN_ROW = 100_000;
// The parser keeps an error object for each quote that is out of place.
const MOST_QUOTES = 200_000;

/**
 * Turns lines into rows. Papa Parse gets one line at a time: given the whole file, it would let a quote that
 * is never closed swallow the rows after it. This way such a quote costs only one row.
 */
export class CsvRows {
  private readonly parser: Papa.Parser;
  private readonly spacing: RegExp | undefined;
  private rows: (TableRow | RowError)[] = [];
  private count = 0;
  /** The lines of a row whose quoted cell goes on. */
  private held: string[] = [];
  private heldLength = 0;

  /** `spaced` is for tables written as `a, b, c`. */
  constructor(
    private readonly delimiter: string,
    spaced = false,
  ) {
    this.spacing = spaced ? new RegExp(`("[^"]*"?)|([${delimiter}]) +`, 'g') : undefined;
    // No line holds this `newline` outside quotes, so the parser never finds more than one row.
    this.parser = new Papa.Parser({ delimiter, newline: '\r\n' });
  }

  read(lines: string[]): (TableRow | RowError)[] {
    for (const line of lines) {
      if (line.length > MOST_QUOTES && line.split('"', MOST_QUOTES).length === MOST_QUOTES) {
        this.release();
        this.rows.push({ row: ++this.count, message: `has ${MOST_QUOTES} quotes or more` });
      } else if (this.held.length === 0) this.start(line);
      else this.goOn(line);
    }
    return this.rows.splice(0);
  }

  end(): (TableRow | RowError)[] {
    this.release();
    return this.rows.splice(0);
  }

  private start(line: string): void {
    const parsed = this.parse(line);
    if (parsed.open && !parsed.stray) this.hold(line);
    else this.add(line, parsed);
  }

  private goOn(line: string): void {
    const { open, stray } = this.parse(`"${line}`);
    if (stray || this.heldLength > MAX_ROW_CHARACTERS || this.held.length > MOST_LINES_IN_ROW) {
      this.release();
      return this.start(line);
    }
    this.hold(line);
    if (open) return;
    this.addCells(this.parse(this.held.splice(0).join('\n')).cells);
  }

  private hold(line: string): void {
    this.heldLength = (this.held.length === 0 ? 0 : this.heldLength) + line.length;
    this.held.push(line);
  }

  /** The quote was never closed, so each line that it held is a row by itself. */
  private release(): void {
    for (const line of this.held.splice(0)) this.add(line, this.parse(line));
  }

  private add(line: string, { cells, open, stray }: Parsed): void {
    if (!open) this.addCells(isFence(line) ? [] : cells);
    // In `"Great" phone`, and in tab-separated files, a quote is usually just a character.
    else if (stray || this.delimiter === '\t') this.addCells(line.split(this.delimiter));
    else this.rows.push({ row: ++this.count, message: 'has a quote that is never closed' });
  }

  private addCells(cells: string[]): void {
    const row = ++this.count;
    if (cells.length > MAX_COLUMNS) this.rows.push({ row, message: `has more than ${MAX_COLUMNS} columns` });
    else if (cells.some((cell) => /\S/.test(cell))) this.rows.push({ row, cells });
  }

  private parse(line: string): Parsed {
    const text = withoutPadding(this.spacing ? line.replace(this.spacing, '$1$2') : line);
    const { data, errors } = this.parser.parse(text, 0, false) as Papa.ParseResult<string[]>;
    return {
      cells: data[0] ?? [],
      open: errors.some(({ code }) => code === 'MissingQuotes'),
      stray: errors.some(({ code }) => code === 'InvalidQuotes'),
    };
  }
}

/** The parser would take spaces after a line's last quote for a fault, and a return for part of the cell. */
function withoutPadding(line: string): string {
  if (line.endsWith('\r')) return line.slice(0, -1);
  if (!line.endsWith(' ')) return line;
  const trimmed = line.trimEnd();
  return trimmed.endsWith('"') && !line.includes('\t', trimmed.length) ? trimmed : line;
}
