import { readDate } from '../fields/date-spellings.js';
import { wordsOf } from './names.js';

/** A column with its values in the file's first rows. */
export interface Column {
  at: number;
  name: string;
  /** The name, if it can count as a standard name. A path into nested JSON cannot. */
  plainName: string;
  /** The name, as `wordsOf` gives it. */
  words: string;
  /** One for each row. */
  cells: string[];
  /** The cells that hold something. */
  values: string[];
}

export type ValueKind = 'number' | 'date' | 'link' | 'json' | 'words';

const NO_VALUE = /^(|null|none|nan|nat|n\/a|#n\/a)$/i;
const NUMBER = /^[-+]?\d[\d.,]*(e[-+]?\d+)?%?$/i;
const UNSPACED =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]{2}|[\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]{4}/gu;

export function columnsOf(names: string[], rows: string[][], plainNames = names): Column[] {
  return names.map((name, at) => {
    const cells = rows.map((row) => row[at]?.trim() ?? '');
    return {
      at,
      name,
      plainName: plainNames[at]!,
      words: wordsOf(name),
      cells,
      values: cells.filter(hasValue),
    };
  });
}

export function hasValue(cell: string): boolean {
  return cell.length > 4 || !NO_VALUE.test(cell);
}

export function kindOf(value: string): ValueKind {
  if (/^(https?|at):\/\/\S+$/i.test(value)) return 'link';
  if (/^(\{\s*["'}]|\[\s*[[{"'\]\d])/.test(value) && /[\]}]$/.test(value)) return 'json';
  if (!/\d/.test(value)) return 'words';
  if (NUMBER.test(value) && !/^\d\d?\.\d\d?\.\d{4}$|^\d{4}\.\d\d?\.\d\d?$/.test(value)) return 'number';
  return readDate(value, false) ? 'date' : 'words';
}

/** The share of a column's values that pass a test, or 0 if it has none. At most 200 values are sampled. */
export function shareOf({ values }: Pick<Column, 'values'>, test: (value: string) => unknown): number {
  const step = Math.ceil(values.length / 200);
  const tested = values.filter((_, at) => at % step === 0);
  return tested.filter((value) => test(value)).length / Math.max(1, tested.length);
}

export function distinctShare({ values }: Column): number {
  return new Set(values).size / Math.max(1, values.length);
}

/** About how many words a value has, or 0 if it reads like a name: "Mara Quill", "Kettlo Pro 2 Steel". */
export function countWords(value: string): number {
  const start = value.slice(0, 400);
  const words = start.replace(UNSPACED, 'x ').match(/\p{L}\S*/gu) ?? [];
  const shouted = words.length > 4 && !/\p{Ll}/u.test(start);
  return shouted || words.some((word) => !/^\p{Lu}/u.test(word)) ? words.length : 0;
}

export function isSentence(value: string): boolean {
  return countWords(value) >= 3 && kindOf(value) === 'words';
}

/** The column with the highest score above 0; on a tie, the first. */
export function bestOf(columns: Column[], score: (column: Column) => number): Column | undefined {
  let best: { column?: Column; score: number } = { score: 0 };
  for (const column of columns) {
    const own = score(column);
    if (own > best.score) best = { column, score: own };
  }
  return best.column;
}
