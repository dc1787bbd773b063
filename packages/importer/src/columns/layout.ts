import { unguarded } from '../csv-export.js';
import { languageCodeOf } from '../fields/languages.js';
import { parseLikes, parseRating } from '../fields/numbers.js';
import { retweetColumn, retweetMark } from '../fields/retweets.js';
import type { Draft, Row } from '../types.js';
import type { Positions } from './choose.js';
import { hasValue } from './column.js';
import { knownFormat } from './known-formats.js';
import { keyOf } from './names.js';

/** A row's value in one column; empty where it has none. */
export type CellAt = (column: number) => string;

/** How to read the rows under one set of column names, be they a table's header or a JSON object's keys. */
export interface Layout {
  /** The program that wrote the file, where the names give it away. */
  format: string | undefined;
  read(row: number, cellAt: CellAt): Row;
}

const X_COLUMN = /^(tweet|tweets|tweetid|tweettext|idstr|retweetcount|screenname|userscreenname)$/;
const CLOCK_START = /^(\d\d?:\d\d|([01]?\d|2[0-3])\.[0-5]\d(?!\d)|\d\d?\s*[ap]\.?m\b)/i;
const ZONE = /^([+-][\d:]+|[A-Z]{2,5}|[A-Za-z]+\/[A-Z][\w/+-]+)$/;

export function layoutOf(names: string[], columns: Positions, container: 'table' | 'json'): Layout {
  const keys = names.map(keyOf);
  const format = knownFormat(names)?.name;
  if (format === 'undertone') return { format, read: exportReader(keys, columns, container) };

  const fromX = format !== undefined || keys.some((key) => X_COLUMN.test(key));
  const retweet = retweetColumn(keys);
  const edits = keys.indexOf('edithistorytweetids');
  const zone = keys.indexOf('timezone');

  function read(row: number, cellAt: CellAt): Draft {
    const text = cellAt(columns.text);
    const id = plainId(detail(cellAt, columns.id));
    const firstVersion = cellAt(edits).match(/\d+/)?.[0];
    const language = detail(cellAt, columns.language);
    return {
      row,
      text: format === 'twarc-csv' ? text.replaceAll('\\n', '\n') : text,
      title: detail(cellAt, columns.title),
      id: firstVersion ?? id,
      revision: firstVersion && firstVersion !== id ? id : undefined,
      author: cellAt(columns.author).trim(),
      hashedAuthor: columns.hashedAuthor === columns.author ? undefined : cellAt(columns.hashedAuthor).trim(),
      url: wholeUrl(detail(cellAt, columns.url)),
      date: wholeDate(detail(cellAt, columns.date), detail(cellAt, columns.clock), detail(cellAt, zone)),
      language: language && languageCodeOf(language),
      rating: parseRating(cellAt(columns.rating)),
      likes: parseLikes(cellAt(columns.likes)),
      topic: detail(cellAt, columns.topic),
      retweet: retweetMark(keys[retweet], detail(cellAt, retweet)),
      fromX,
    };
  }
  return { format, read };
}

function detail(cellAt: CellAt, column: number): string | undefined {
  const value = column < 0 ? '' : cellAt(column).trim();
  return value !== '' && hasValue(value) ? value : undefined;
}

/** Reddit leaves its host out of a `permalink`. */
function wholeUrl(url = ''): string | undefined {
  if (/^https?:\/\//i.test(url)) return url;
  return /^\/r\/\w+\/comments\//.test(url) ? `https://www.reddit.com${url}` : undefined;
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

function exportReader(keys: string[], columns: Positions, container: 'table' | 'json'): Layout['read'] {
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
      topic: value(columns.topic) || undefined,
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
