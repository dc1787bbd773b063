// Exported apart from the schemas, as `@undertone/contract/suggest-topic`, so that a page can use it without zod.
import { distance } from 'fastest-levenshtein';

/** The topic that an unknown name probably means: the same except for case, accents, or a typo or two. */
export function suggestTopic(typed: string, names: string[]): string | undefined {
  if (!typed.trim() || names.includes(typed.trim())) return undefined;
  const wanted = fold(typed);
  const slips = wanted.length < 3 ? 0 : wanted.length < 4 ? 1 : 2;
  return names
    .map((name) => ({ name, apart: distance(wanted, fold(name)) }))
    .filter(({ apart }) => apart <= slips)
    .sort((a, b) => a.apart - b.apart)[0]?.name;
}

function fold(name: string): string {
  return name
    .normalize('NFKD')
    .replace(/[\p{M}\s]/gu, '')
    .toLowerCase();
}
