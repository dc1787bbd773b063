import { COLUMN_ROLES } from '@undertone/contract';
import { type Column, columnsOf } from '../columns/column.js';
import { standardColumn, standardTexts } from '../columns/names.js';
import { isObject, type JsonObject, stringAt, valueAt } from '../fields/json-paths.js';
import type { ImportOptions } from '../types.js';

const MOST_FIELDS = 1000;
const MOST_CELLS = 100_000;
const MOST_LEVELS = 4;
const AUTHOR_KEYS = ['username', 'screen_name', 'handle', 'acct', 'login', 'name', 'id', 'label'];

/** The first records as the columns of a table. */
export function jsonColumns(sample: JsonObject[], options: ImportOptions): Column[] {
  const records = options.textColumn === undefined ? withOneTextKey(sample) : sample;
  const { keys, paths } = fieldNames(records);
  const given = COLUMN_ROLES.flatMap((role) => options[`${role}Column`] ?? []).filter(
    (path) => path.includes('.') && records.some((record) => fieldOf(record, path) !== undefined),
  );
  const names = [...new Set([...keys, ...paths, ...given])];
  // "comments": 3 and "comments": [] are not the text, whatever their name.
  const isCount = (key: string): boolean =>
    /^(comments|tweets|posts|reviews)$/.test(key) &&
    records.every((record) => typeof record[key] !== 'string');
  const plainNames = names.map((name) => (keys.has(name) && !isCount(name) ? name : ''));
  const isAuthor = plainNames.map((name) => standardColumn([name], 'author') === 0);
  const rows = records.slice(0, Math.max(50, MOST_CELLS / names.length)).map((record) =>
    names.map((name, at) => {
      const value = fieldOf(record, name);
      return (name === 'text' ? textOf(value) : undefined) ?? cellOf(value, isAuthor[at]);
    }),
  );
  return columnsOf(names, rows, plainNames);
}

/** Where some records call their text `body` and others `content`, these are one column, not two to choose from. */
function withOneTextKey(records: JsonObject[]): JsonObject[] {
  const textKeys = [...fieldNames(records).keys].filter(
    (key) => standardTexts([key], { sure: true }).length > 0,
  );
  const holders = (key: string): number => records.filter((record) => typeof record[key] === 'string').length;
  const [main, ...others] = textKeys.sort((one, other) => holders(other) - holders(one));
  if (main === undefined) return records;
  const aliases = others.filter((key) => !records.some((record) => key in record && main in record));
  return records.map((record) => {
    const alias = aliases.find((key) => typeof record[key] === 'string');
    if (alias === undefined) return record;
    const { [alias]: text, ...rest } = record;
    return { ...rest, [main]: text };
  });
}

/** The keys of these records, and the dotted paths to the values in their nested objects. */
function fieldNames(records: JsonObject[]): Record<'keys' | 'paths', Set<string>> {
  const [keys, paths] = [new Set<string>(), new Set<string>()];
  function visit(value: JsonObject, prefix: string, level: number): void {
    for (const [key, item] of Object.entries(value)) {
      const isNested = isObject(item) && unwrapped(item) === undefined;
      const names = level === 1 ? keys : paths;
      if (names.size < MOST_FIELDS && (level === 1 || !isNested)) names.add(prefix + key);
      if (isNested && level < MOST_LEVELS) visit(item, `${prefix}${key}.`, level + 1);
    }
  }
  for (const record of records) visit(record, '', 1);
  return { keys, paths };
}

export function fieldOf(record: JsonObject, name: string): unknown {
  const value = Object.hasOwn(record, name) ? record[name] : valueAt(record, ...name.split('.'));
  // Bluesky lists a post's languages.
  return Array.isArray(value) && name.endsWith('langs') ? value[0] : value;
}

/** A value as a table would hold it. */
export function cellOf(value: unknown, isAuthor = false): string {
  if (typeof value === 'string') return value;
  if (value === undefined || value === null) return '';
  // Such a number was written with an exponent or a point, and its last digits are gone.
  if (typeof value === 'number') return Math.abs(value) > 2 ** 53 ? value.toExponential() : String(value);
  if (isAuthor) return AUTHOR_KEYS.map((key) => stringAt(value, key)).find(Boolean) ?? '';
  const wrapped = unwrapped(value);
  return wrapped === undefined ? JSON.stringify(value) : cellOf(wrapped);
}

/** The value as a text, or undefined if it is none. Telegram cuts a text with links or emphasis into pieces. */
export function textOf(value: unknown): string | undefined {
  if (value === undefined || value === null) return '';
  if (!Array.isArray(value)) return typeof value === 'string' ? value : stringAt(value, 'label');
  const pieces = value.map((piece) => (typeof piece === 'string' ? piece : stringAt(piece, 'text')));
  return value.some(isObject) && !pieces.includes(undefined) ? pieces.join('') : undefined;
}

/** MongoDB's exports wrap ids and dates, as in {"$date": "…"}, and the App Store's feed wraps every value. */
function unwrapped(value: unknown): unknown {
  if (!isObject(value)) return undefined;
  const isLabel = Object.keys(value).length === ('attributes' in value ? 2 : 1);
  return value.$date ?? value.$oid ?? value.$numberLong ?? (isLabel ? value.label : undefined);
}
