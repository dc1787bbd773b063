import type { Topic } from '@undertone/core';

export function termsOf(topics: Topic[]): string[] {
  return [...new Set(topics.flatMap(({ terms }) => terms))];
}

/** A term in quotes, so that a search takes none of it for an operator. */
export function asPhrase(term: string): string {
  return `"${term.replace(/["\\]/g, ' ')}"`;
}
