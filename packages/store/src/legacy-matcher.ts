import { type Topic, UNSPACED_SCRIPTS } from '@undertone/core';

// The matching rule that tagged the rows from before migration 005. It is used to tell a matched tag, even a
// wrong one, from a given tag. So it must not be updated to today's rules.
const TOKEN = new RegExp(
  `[[\\p{L}\\p{N}_]--[${UNSPACED_SCRIPTS}]][[\\p{L}\\p{N}\\p{M}_]--[${UNSPACED_SCRIPTS}\\uFE0F]]*|\\S| `,
  'gv',
);

/** Gives a function that says which of the named topics a text matched under that rule. */
export function legacyMatcher(topics: Topic[]): (text: string, names: string[]) => string[] {
  const byName = new Map(
    topics.map(({ name, terms, exclude }) => [
      name,
      { terms: terms.map(tokenLines), exclude: exclude.map(tokenLines) },
    ]),
  );
  return (text, names) => {
    const lines = names.length > 0 ? tokenLines(text) : '';
    const holds = (term: string): boolean => lines.includes(term);
    return names.filter(
      (name) => byName.get(name)?.terms.some(holds) && !byName.get(name)!.exclude.some(holds),
    );
  };
}

function tokenLines(text: string): string {
  const lower = text.replace(/[™℠]/g, ' ').normalize('NFKC').toUpperCase().toLowerCase();
  const folded = lower.replaceAll('ς', 'σ').replaceAll('\u0307', '').replaceAll('’', "'");
  return `\n${folded.replace(/\s+/g, ' ').trim().match(TOKEN)?.join('\n') ?? ''}\n`;
}
