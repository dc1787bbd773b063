import type { Draft, FileContext } from '../types.js';

// An earlier name beats a later one. Any value in SURE_NAMES marks a retweet. The others may hold counts.
const SURE_NAMES = ['isretweet', 'referencedtweetsretweetedid'];
const NAMES = [...SURE_NAMES, 'retweetedtweet', 'retweetedstatus', 'retweet'];
// Spreadsheets write "true" and "false" in their user's language.
const YES = /^(true|t|yes|y|x|rt|retweet(ed)?|wahr|vrai|verdadei?ro|vero|waar|ja|oui|s[ií])$/i;
const NO = /^(false|f|no|n|falsch|faux|falso|onwaar|nein|non|-|0(\.0+)?|\[\]|\{\})$/i;
// The post that was retweeted: as an object, a link, its author, or an id that a spreadsheet may have rounded.
const ORIGINAL = /^([[{@]|https?:|Tweet\(|\d{10}|\d[.,]?\d*e\+?1\d$)/i;

export function retweetColumn(keys: string[]): number {
  return NAMES.map((name) => keys.indexOf(name)).find((at) => at >= 0) ?? -1;
}

export function retweetMark(key = '', value: string | undefined): Draft['retweet'] {
  if (value === undefined || NO.test(value)) return false;
  if (SURE_NAMES.includes(key) || YES.test(value) || ORIGINAL.test(value)) return true;
  if (/^1(\.0+)?$/.test(value)) return 'one';
  return /\p{Nd}/u.test(value) && 'count';
}

export function isRetweet({ retweet, text }: Draft, { countsRetweets, warnings }: FileContext): boolean {
  if (retweet === true || /^\s*RT @\w/.test(text)) return true;
  if (retweet !== 'one' || countsRetweets) return false;
  warnings.add(
    'Rows with 1 in the retweet column were skipped as retweets. If it is a count, set retweets=keep.',
  );
  return true;
}
