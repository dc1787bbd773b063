import { countWords } from '../columns/column.js';
import { isTextName } from '../columns/names.js';
import { isObject, type JsonObject, valueAt } from '../fields/json-paths.js';
import { type Includes, includesOf } from '../fields/x-post.js';
import type { ImportOptions } from '../types.js';
import { fieldOf } from './json-fields.js';

export interface JsonRecord {
  value: unknown;
  includes?: Includes;
}

const WRAPPERS = ['data', 'statuses', 'tweet', 'tweets', 'posts', 'items', 'results', 'records', 'rows'];
// The keys under which a product, a chat or a Reddit page holds its posts.
const INNER_LISTS = ['reviews', 'comments', 'messages', 'children'];
const REPLIES = /^(comments|replies|answers|responses|children)$/i;

/** Finds the posts in a JSON value, which may be a post, a list of them, or a reply that wraps either. */
export function* recordsIn(
  value: unknown,
  options: ImportOptions,
  { whole = false, includes }: { whole?: boolean; includes?: Includes } = {},
): Generator<JsonRecord> {
  if (Array.isArray(value)) {
    for (const item of value) {
      if (isObject(item)) yield* recordsIn(item, options, { includes });
      else yield { value: item };
    }
  } else if (!isObject(value) || hasText(value, options, whole)) {
    yield { value, includes };
  } else {
    const wrapper = wrapperIn(value, whole);
    const own = includesOf(value);
    if (wrapper !== undefined)
      yield* recordsIn(value[wrapper], options, { whole, includes: own ?? includes });
    // A page with no results holds no row.
    else if (own === undefined || 'id' in value) yield { value, includes };
  }
}

function hasText(record: JsonObject, options: ImportOptions, whole = false): boolean {
  if (typeof record.text === 'string') return true;
  const { textColumn } = options;
  if (textColumn !== undefined && typeof fieldOf(record, textColumn) === 'string') return true;
  // A reply's own "message": "ok" is not a post.
  if (WRAPPERS.some((key) => Array.isArray(record[key]))) return false;
  const wrapper = whole && !('id' in record) ? wrapperIn(record, whole) : undefined;
  const item = wrapper === undefined ? undefined : valueAt(record, wrapper, '0');
  const isThread = REPLIES.test(wrapper ?? '') && !('message' in record || 'msg' in record);
  if (!isThread && isObject(item) && hasText(item, options)) return false;
  return Object.keys(record).some((key) => typeof record[key] === 'string' && isTextName(key));
}

/** The key under which an object holds posts. For a whole document, that is the list with the most words. */
function wrapperIn(value: JsonObject, whole: boolean): string | undefined {
  const known = WRAPPERS.find((key) => typeof value[key] === 'object' && value[key] !== null);
  if (known !== undefined) return known;
  if (!whole) return INNER_LISTS.find((key) => isObject(valueAt(value, key, '0')));
  const lists = Object.keys(value).filter((key) => key !== 'errors' && holdsList(value[key]));
  return lists
    .map((key) => ({ key, words: wordsIn(value[key]) }))
    .sort((one, other) => other.words - one.words)[0]?.key;
}

function holdsList(value: unknown): boolean {
  return Array.isArray(value) ? isObject(value[0]) : isObject(value) && Object.values(value).some(holdsList);
}

function wordsIn(value: unknown): number {
  if (typeof value === 'string') return countWords(value);
  if (typeof value !== 'object' || value === null) return 0;
  const items = Array.isArray(value) ? value.slice(0, 100) : Object.values(value);
  return items.reduce((sum: number, item) => sum + wordsIn(item), 0);
}
