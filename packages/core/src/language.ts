// Codes that sources use for "no language": ISO 639's own, and X's for posts of only tags or links.
const NOT_LANGUAGES = new Set(['und', 'zxx', 'mul', 'mis', 'art', 'qam', 'qct', 'qht', 'qme', 'qst']);

const RENAMED = new Map([
  ['in', 'id'],
  ['iw', 'he'],
  ['ji', 'yi'],
  ['tl', 'fil'],
  ['nb', 'no'],
  ['nn', 'no'],
]);

/**
 * The one spelling under which a language is stored and filtered: its primary subtag in lower case
 * (`en-US` and `EN` are `en`, `zh_cht` is `zh`). Null for anything that names no language.
 */
export function normalizeLanguage(tag: string | null | undefined): string | null {
  const primary = /^([a-z]{2,3})(?:[-_][a-z0-9]{1,8})*$/.exec(tag?.trim().toLowerCase() ?? '')?.[1];
  if (primary === undefined || NOT_LANGUAGES.has(primary)) return null;
  return RENAMED.get(primary) ?? primary;
}
