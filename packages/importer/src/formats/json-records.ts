import { listed } from '../errors.js';
import { isTextName, noSuchColumn } from '../fields/columns.js';
import { type Layout, layoutOf } from '../fields/layout.js';
import {
  type Includes,
  includesOf,
  isObject,
  type JsonObject,
  stringAt,
  v1Post,
  v2Post,
  valueAt,
} from '../fields/x-post.js';
import { MAX_COLUMNS } from '../limits.js';
import type { FileContext, Row } from '../types.js';

export interface JsonRecord {
  value: unknown;
  includes?: Includes;
}

const WRAPPERS = ['data', 'statuses', 'tweet', 'tweets', 'posts', 'items', 'results', 'records', 'rows'];
const REPLIES = /^(comments|replies|answers|responses|children)$/i;
const MOST_LAYOUTS = 256;

/** Finds the posts in JSON values, and reads each by its own keys: they may differ from line to line. */
export class JsonRecords {
  private readonly layouts = new Map<string, Layout>();
  private readonly paths: string[];
  private dated = false;
  private named = false;

  constructor(private readonly context: FileContext) {
    const { textColumn, dateColumn } = context.options;
    this.paths = [textColumn, dateColumn].filter((name): name is string => name?.includes('.') === true);
  }

  /** A value may be a post, a list of them, or a reply that wraps either. */
  *in(
    value: unknown,
    { whole = false, includes }: { whole?: boolean; includes?: Includes } = {},
  ): Generator<JsonRecord> {
    if (Array.isArray(value)) {
      for (const item of value) {
        if (isObject(item)) yield* this.in(item, { includes });
        else yield { value: item };
      }
    } else if (!isObject(value) || this.hasText(value, whole)) {
      yield { value, includes };
    } else {
      const wrapper = wrapperIn(value, whole);
      const own = includesOf(value);
      if (wrapper !== undefined) yield* this.in(value[wrapper], { whole, includes: own ?? includes });
      // A page with no results holds no row.
      else if (own === undefined || 'id' in value) yield { value, includes };
    }
  }

  read(row: number, { value, includes }: JsonRecord): Row {
    if (!isObject(value)) return { row, message: 'is not a JSON object' };
    const { textColumn, dateColumn } = this.context.options;
    if (textColumn !== undefined) return this.byKeys(row, value);

    const v1 = v1Post(row, value);
    const post = v1 ?? v2Post(row, value, includes);
    if (post === undefined) return this.byKeys(row, value);
    this.name(v1 ? 'x-api-v1.1' : 'x-api-v2');
    if (dateColumn === undefined) return post;
    const byKeys = this.byKeys(row, value);
    return 'message' in byKeys ? byKeys : { ...post, date: byKeys.date };
  }

  private byKeys(row: number, record: JsonObject): Row {
    const names = this.namesIn(record);
    if (names.length > MAX_COLUMNS) return { row, message: `has more than ${MAX_COLUMNS} fields` };
    const layout = this.layoutFor(names);
    const valueOf = (column: number): unknown => (column < 0 ? undefined : fieldOf(record, names[column]!));

    if (layout.columns.text < 0) return { row, message: `has no text field, only ${listed(names) || '{}'}` };
    const text = valueOf(layout.columns.text);
    if (text !== null && typeof text !== 'string') return { row, message: 'text must be a string' };

    const { dateColumn = 'none' } = this.context.options;
    this.dated ||= layout.columns.date >= 0 || dateColumn === 'none';
    if (!this.dated) throw noSuchColumn('dateColumn', dateColumn, names);
    this.name(layout.format);
    return layout.read(row, (column) => cellOf(valueOf(column), column === layout.columns.author));
  }

  private hasText(record: JsonObject, whole = false): boolean {
    if (typeof record.text === 'string') return true;
    const { textColumn } = this.context.options;
    if (textColumn !== undefined && typeof fieldOf(record, textColumn) === 'string') return true;
    // A reply's own "message": "ok" is not a post.
    if (WRAPPERS.some((key) => Array.isArray(record[key]))) return false;
    const wrapper = whole && !('id' in record) ? wrapperIn(record, whole) : undefined;
    const item = wrapper === undefined ? undefined : valueAt(record, wrapper, '0');
    const isThread = REPLIES.test(wrapper ?? '') && !('message' in record || 'msg' in record);
    if (!isThread && isObject(item) && this.hasText(item)) return false;
    return Object.keys(record).some((key) => typeof record[key] === 'string' && isTextName(key));
  }

  private namesIn(record: JsonObject): string[] {
    const nested = this.paths.filter((path) => !(path in record) && fieldOf(record, path) !== undefined);
    // "comments": 3 and "comments": [] are not the text, whatever their name.
    const names = Object.keys(record).filter(
      (key) =>
        !key.endsWith('s') ||
        typeof record[key] === 'string' ||
        !/^(comments|tweets|posts|reviews)$/.test(key),
    );
    return [...names, ...nested];
  }

  private layoutFor(names: string[]): Layout {
    const shape = names.join('\0');
    let layout = this.layouts.get(shape);
    if (layout === undefined) {
      layout = layoutOf(names, this.context.options, 'json');
      if (this.layouts.size >= MOST_LAYOUTS || shape.length > 65_536) this.layouts.clear();
      this.layouts.set(shape, layout);
    }
    return layout;
  }

  /** The first post names the format. */
  private name(format: string | undefined): void {
    if (!this.named && format && this.context.format.startsWith('json')) this.context.format = format;
    this.named = true;
  }
}

/** The key under which an object holds posts. For a whole document, any one list of objects will do. */
function wrapperIn(value: JsonObject, whole: boolean): string | undefined {
  const known = WRAPPERS.find((key) => typeof value[key] === 'object' && value[key] !== null);
  if (known !== undefined || !whole) return known;
  return Object.keys(value).find((key) => key !== 'errors' && isObject(valueAt(value, key, '0')));
}

function fieldOf(record: JsonObject, name: string): unknown {
  return Object.hasOwn(record, name) ? record[name] : valueAt(record, ...name.split('.'));
}

const AUTHOR_KEYS = ['username', 'screen_name', 'handle', 'acct', 'login', 'name', 'id'];

function cellOf(value: unknown, isAuthor: boolean): string {
  if (typeof value === 'string') return value;
  if (value === undefined || value === null) return '';
  // Such a number was written with an exponent or a point, and its last digits are gone.
  if (typeof value === 'number') return Math.abs(value) > 2 ** 53 ? value.toExponential() : String(value);
  if (isAuthor) return AUTHOR_KEYS.map((key) => stringAt(value, key)).find(Boolean) ?? '';
  // MongoDB's exports wrap ids and dates: {"$date": "…"}.
  const wrapped = valueAt(value, '$date') ?? valueAt(value, '$oid') ?? valueAt(value, '$numberLong');
  return wrapped === undefined ? JSON.stringify(value) : cellOf(wrapped, false);
}
