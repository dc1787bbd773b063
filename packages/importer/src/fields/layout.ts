import { unguarded } from '../csv-export.js';
import type { Draft, ImportOptions, Row } from '../types.js';
import { type Columns, findColumns, keyOf } from './columns.js';
import { parseLikes, parseRating } from './numbers.js';
import { retweetColumn, retweetMark } from './retweets.js';

/** A row's value in one column; empty where it has none. */
export type CellAt = (column: number) => string;

/** How to read the rows under one set of column names, be they a table's header or a JSON object's keys. */
export interface Layout {
  /** The program that wrote the file, where the names give it away. */
  format: string | undefined;
  columns: Columns;
  read(row: number, cellAt: CellAt): Row;
}

// By the columns that only they have. The first that fits wins.
const FORMATS: [format: string, ...keys: string[]][] = [
  ['undertone', 'source', 'id', 'createdat', 'text', 'scoredat'],
  ['twarc-csv', 'id', 'referencedtweetsretweetedid'],
  ['twint', 'id', 'date', 'time', 'timezone', 'username', 'tweet'],
  ['snscrape', 'id', 'renderedcontent'],
  ['snscrape', 'id', 'rawcontent', 'url'],
  ['crowdflower', 'unitid', 'tweetid'],
  ['sentiment140', 'polarity', 'id', 'date', 'query', 'user', 'text'],
  ['sentiment140', 'target', 'ids', 'date', 'flag', 'user', 'text'],
];
const X_COLUMN = /^(tweet|tweets|tweetid|tweettext|idstr|retweetcount|screenname|userscreenname)$/;
const CLOCK_START = /^(\d\d?:\d\d|([01]?\d|2[0-3])\.[0-5]\d(?!\d)|\d\d?\s*[ap]\.?m\b)/i;
const ZONE = /^([+-][\d:]+|[A-Z]{2,5}|[A-Za-z]+\/[A-Z][\w/+-]+)$/;
const NO_VALUE = /^(|null|none|nan|nat|n\/a|#n\/a)$/i;

export function layoutOf(names: string[], options: ImportOptions, container: 'table' | 'json'): Layout {
  const keys = names.map(keyOf);
  const format = FORMATS.find(([, ...needed]) => needed.every((key) => keys.includes(key)))?.[0];
  const columns = findColumns(names, options);
  if (format === 'undertone') return { format, columns, read: exportReader(keys, columns, container) };

  const x = format !== undefined || keys.some((key) => X_COLUMN.test(key)) ? 'columns' : undefined;
  const retweet = retweetColumn(keys);
  const edits = keys.indexOf('edithistorytweetids');
  const zone = keys.indexOf('timezone');
  // twint's `created_at` names its zone by an abbreviation; `date`, `time` and `timezone` give the offset.
  if (format === 'twint' && options.dateColumn === undefined) columns.date = keys.indexOf('date');

  function read(row: number, cellAt: CellAt): Draft {
    const detail = (column: number): string | undefined => {
      const value = cellAt(column).trim();
      return value.length <= 4 && NO_VALUE.test(value) ? undefined : value;
    };
    const text = cellAt(columns.text);
    const id = plainId(detail(columns.id));
    const url = detail(columns.url);
    const firstVersion = cellAt(edits).match(/\d+/)?.[0];
    return {
      row,
      text: format === 'twarc-csv' ? text.replaceAll('\\n', '\n') : text,
      id: firstVersion ?? id,
      revision: firstVersion && firstVersion !== id ? id : undefined,
      author: cellAt(columns.author).trim(),
      url: url && /^https?:\/\//i.test(url) ? url : undefined,
      date: wholeDate(detail(columns.date), detail(columns.clock), detail(zone)),
      language: detail(columns.language),
      rating: parseRating(cellAt(columns.rating)),
      likes: parseLikes(cellAt(columns.likes)),
      retweet: retweetMark(keys[retweet], detail(retweet)),
      x,
    };
  }
  return { format, columns, read };
}

/** People guard an id from spreadsheets as '123 or ="123"; pandas writes 123.0, and Excel 1,234,567. */
function plainId(id: string | undefined): string | undefined {
  if (id === undefined || !/\D/.test(id)) return id;
  if (/^\d{1,3}([,.\s]\d{3}){2,12}$/.test(id)) return id.replace(/\D/g, '');
  return id.replace(/^(?:'|=")(\d+)"?$|^(\d+)\.0+$/, '$1$2');
}

/** Joins a date to the time of day, and the zone, that stand in columns of their own. */
function wholeDate(date?: string, clock?: string, zone?: string): string | undefined {
  if (date === undefined || clock === undefined || date.includes(':')) return date;
  // A workbook holds a time of day as a fraction.
  const fraction = /^0\.\d+$|^\d\.\d+e-\d+$/i.test(clock) ? Number(clock) % 1 : undefined;
  const time = fraction ? new Date(Math.round(fraction * 86_400) * 1000).toISOString().slice(11, 19) : clock;
  if (!CLOCK_START.test(time)) return date;
  // A spreadsheet turns +0100 into 100, and +0000 into 0.
  const offset = zone?.replace(
    /^(-?)(0|\d{3,4})$/,
    (_, sign: string, digits: string) => (sign || '+') + digits.padStart(4, '0'),
  );
  return offset && ZONE.test(offset) ? `${date} ${time} ${offset}` : `${date} ${time}`;
}

function exportReader(keys: string[], columns: Columns, container: 'table' | 'json'): Layout['read'] {
  const [sourceColumn, topicsColumn] = [keys.indexOf('source'), keys.indexOf('topics')];
  return (row, cellAt) => {
    const value: CellAt = container === 'table' ? (column) => unguarded(cellAt(column)) : cellAt;
    const topics = topicsIn(value(topicsColumn));
    if (topics === undefined) return { row, message: 'topics must be a JSON array of names' };
    return {
      row,
      text: value(columns.text),
      id: value(columns.id),
      author: value(columns.author),
      url: value(columns.url),
      date: value(columns.date) || undefined,
      language: value(columns.language),
      rating: parseRating(value(columns.rating)),
      likes: parseLikes(value(columns.likes)),
      exported: { source: value(sourceColumn), topics },
    };
  };
}

function topicsIn(cell: string): string[] | undefined {
  try {
    const topics: unknown = JSON.parse(cell.trim() || '[]');
    return Array.isArray(topics) && topics.every((topic) => typeof topic === 'string') ? topics : undefined;
  } catch {
    return undefined;
  }
}
